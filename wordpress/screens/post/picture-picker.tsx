import { Button, SelectControl, TextControl } from "@wordpress/components";
import { useRef } from "@wordpress/element";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { chooseFromLibrary } from "../host/media.ts";
import { type Channel, page } from "../host/page.ts";
import type { Preview } from "../shared/api.ts";
import { GalleryPicker, MAX_GALLERY } from "./gallery-picker.tsx";
import type { PictureChoice } from "./post.ts";

type Origin = "own" | "post" | "library" | "gallery" | "card" | "none";
type Image = Required<Omit<PictureChoice, "images">>;

interface PicturePickerProps {
  channel: Channel;
  /** The post's HTML. */
  content: string;
  preview: Preview;
  value: PictureChoice | undefined;
  onChange(choice: PictureChoice | undefined): void;
}

export function PicturePicker({
  channel,
  content,
  preview,
  value,
  onChange,
}: PicturePickerProps): ReactElement {
  const { picture: shown, gallery = [], video } = preview;
  const inPost = imagesIn(content);
  // The post's other pictures are known by the preview, which a choice then changes.
  const offered = useRef(new Map<string, Pick<Image, "url" | "alt">>()).current;
  for (const { url, alt } of [...gallery, ...(shown ? [shown] : []), ...inPost])
    if (isOnSite(url) && !offered.has(url)) offered.set(url, { url, alt });
  const origin = originOf(value, inPost);
  const labels: Record<Origin, string | false> = {
    own:
      origin === "own" && (video || gallery.length > 0)
        ? __("The post’s own video or gallery", "crier")
        : __("Featured image", "crier"),
    post: inPost.length > 0 && __("From the post", "crier"),
    library: (page.canUpload || origin === "library") && __("From the Media Library…", "crier"),
    gallery:
      channel.takesGallery &&
      (offered.size > 0 || page.canUpload) &&
      __("Several, in your order", "crier"),
    card: __("Title card", "crier"),
    none: !channel.needsPicture && __("None", "crier"),
  };

  function choose(next: string): void {
    if (next === "library") openLibrary(onChange);
    else if (next === "gallery") startGallery();
    else if (next === "card" || next === "none") onChange({ use: next });
    else onChange(next === "post" ? inPost[0] : undefined);
  }

  function startGallery(): void {
    const images = [...offered.values()].slice(0, MAX_GALLERY);
    if (images.length > 0) onChange({ use: "gallery", images });
    else openLibrary(({ url, alt }) => onChange({ use: "gallery", images: [{ url, alt }] }));
  }

  return (
    <>
      <SelectControl
        label={__("Picture", "crier")}
        help={
          origin === "own" &&
          !video &&
          gallery.length === 0 &&
          __("Without one, the first picture in the post.", "crier")
        }
        options={Object.entries(labels).flatMap(([each, label]) =>
          label ? { value: each, label } : [],
        )}
        value={origin}
        onChange={choose}
      />
      {origin === "post" && (
        <div className="crier-row crier-thumbnails">
          {inPost.map((image, index) => (
            <Button
              key={image.url}
              aria-pressed={image.url === value?.url}
              onClick={() => onChange(image)}
            >
              <img
                src={image.url}
                alt={
                  image.alt ||
                  sprintf(
                    /* translators: %d: its place in the post. */
                    __("Picture %d", "crier"),
                    index + 1,
                  )
                }
              />
            </Button>
          ))}
        </div>
      )}
      {origin === "library" && page.canUpload && (
        <div>
          <Button variant="secondary" onClick={() => openLibrary(onChange)}>
            {__("Replace", "crier")}
          </Button>
        </div>
      )}
      {origin === "gallery" && (
        <GalleryPicker
          offered={[...offered.values()]}
          value={value?.images ?? []}
          onChange={(images) => onChange({ use: "gallery", images })}
        />
      )}
      {origin !== "none" &&
        origin !== "gallery" &&
        !video &&
        gallery.length === 0 &&
        shown?.takesAlt && (
          <TextControl
            label={__("Alternative text", "crier")}
            maxLength={1000}
            placeholder={value?.url ? undefined : shown.alt}
            value={value?.alt ?? ""}
            onChange={(alt) =>
              onChange(alt || origin !== "own" ? { use: "image", ...value, alt } : undefined)
            }
          />
        )}
    </>
  );
}

function originOf(choice: PictureChoice | undefined, inPost: Image[]): Origin {
  if (choice && choice.use !== "image") return choice.use;
  if (!choice?.url) return "own";
  return inPost.some(({ url }) => url === choice.url) ? "post" : "library";
}

function imagesIn(html: string): Image[] {
  const { images } = new DOMParser().parseFromString(html, "text/html");
  const found = [...images].map(
    ({ src, alt }): Image => ({ use: "image", url: src, alt: alt.slice(0, 1000) }),
  );
  return [...new Map(found.map((each) => [each.url, each])).values()].filter(({ url }) =>
    isOnSite(url),
  );
}

/** As opposed to a copy that the service has made. */
function isOnSite(url: string): boolean {
  return /^https?:.{1,1990}$/.test(url) && !url.includes("/channelsMedia/");
}

function openLibrary(onChosen: (image: Image) => void): void {
  chooseFromLibrary(({ url, alt }) => onChosen({ use: "image", url, alt: alt.slice(0, 1000) }));
}
