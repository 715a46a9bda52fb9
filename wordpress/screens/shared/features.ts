import { useEffect, useState } from "@wordpress/element";
import { plugin } from "./api.ts";
import { type Feature, page } from "./page.ts";

let asking: Promise<Feature[]> | undefined;

/** What an older service cannot do is hidden, as is everything new until the service has answered. */
export function useFeature(feature: Feature): boolean {
  const [features, setFeatures] = useState(page.features);
  useEffect(() => {
    if (page.features) return;
    asking ??= plugin<Feature[]>("/features").catch(() => []);
    asking.then(setFeatures);
  }, []);
  return features?.includes(feature) ?? false;
}
