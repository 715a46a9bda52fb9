import { CallError } from "../google/programs.ts";

/** The first that fits is given, so the narrower come first. */
const REMEDIES: [sign: RegExp, remedy: string][] = [
  [/Eventarc Service Agent/, "Google is still setting up Eventarc. Wait ten minutes."],
  [/Blaze|billing account/i, "Upgrade the project to the Blaze plan in the Firebase console."],
  [
    /maxScale may not exceed|Max instances must be set to|total allowable CPU|AllocPerProjectRegion/,
    "Cloud Run's quota is too low. Ask for more in the Google Cloud console, or lower the limits with --set CRIER_SCALE=1.",
  ],
  [
    /permitted customer|Unable to set the invoker/,
    "An organisation policy may forbid public functions. Have its administrator exempt this project from domain restricted sharing: Crier's HTTPS functions check their own keys.",
  ],
  [
    /build service account/,
    "Give the account that builds the functions the role roles/cloudbuild.builds.builder. gcloud builds get-default-service-account names it.",
  ],
  [/firebase login|Authentication Error/, "Log in again: firebase login --reauth"],
  [/gcloud auth login/, "Log in again: gcloud auth login"],
  [
    /PERMISSION_DENIED|HTTP Error: 403|do(es)? not have (permission|access)/i,
    "Log in to firebase and gcloud as an Owner of the project.",
  ],
];

export function remedyFor(error: unknown): string | undefined {
  if (!(error instanceof CallError)) return undefined;
  const known = REMEDIES.find(([sign]) => sign.test(error.output));
  return known?.[1] ?? "If that is a passing fault at Google, nothing needs fixing.";
}
