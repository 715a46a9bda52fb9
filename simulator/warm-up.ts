import { mkdir } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type { StandIns } from "../emulator/sandbox/stand-ins.ts";
import { HTTP_FUNCTIONS } from "../functions/src/api/functions/all.ts";
import channels from "../functions/src/channels/integrations/index.ts";
import { FONTS } from "../functions/src/channels/media/sharp.ts";
import { addFonts } from "../scripts/fonts.ts";

/** Loads what the service would load on first use, since reading a file takes real time. */
export async function warmUp({ providers }: StandIns): Promise<void> {
  const lib = fileURLToPath(new URL("..", FONTS));
  await mkdir(lib, { recursive: true });
  await Promise.all([
    addFonts(lib),
    ...[...Object.values(HTTP_FUNCTIONS), ...Object.values(channels)].map((load) => load()),
    ...providers.map((provider) => provider.warmUp?.()),
    import("../functions/src/channels/media/processor.ts"),
    import("../functions/src/channels/actions/sources/preview.ts"),
    import("../functions/src/channels/actions/sources/read-feed.ts"),
    import("../functions/src/channels/media/mp4.ts"),
    import("openai"),
  ]);
}
