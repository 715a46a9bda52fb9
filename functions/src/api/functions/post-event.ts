import type { Endpoint } from "../route.ts";
import { ghostRoute } from "../routes/ghost.ts";
import { postEventRoute } from "../routes/post-event.ts";

export const routes: Endpoint[] = [{ ...postEventRoute, signature: "POST /" }, ghostRoute];
