import { Refusal } from "../../wordpress/screens/shared/problems/refusal.ts";
import { answer } from "../plugin-routes/all.ts";

/** Answers in the browser what the plugin's own REST routes answer in WordPress. */
export default async function apiFetch<T>(call: {
  path: string;
  method: string;
  data?: object;
}): Promise<T> {
  try {
    return (await answer(call.path.replace("/crier/v1", ""), call.data)) as T;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // As a `WP_Error`.
    throw { code: error.code, message: error.message, data: { errors: error.issues } };
  }
}
