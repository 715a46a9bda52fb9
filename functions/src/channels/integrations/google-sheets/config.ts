import { z } from "zod";
import { textOrNumber } from "../../../platform/input.ts";

const ID_IN_URL = /^https:\/\/docs\.google\.com\/spreadsheets\/(?:u\/\d+\/)?d\/([\w-]+)/;

export const Config = z.strictObject({
  spreadsheetId: z
    .string()
    .overwrite((text) => ID_IN_URL.exec(text)?.[1] ?? text)
    .regex(/^[\w-]{20,100}$/, "must be the spreadsheet's address, or the id after /d/ in it.")
    .optional()
    .meta({
      title: "Spreadsheet",
      isAdvanced: false,
      description:
        "Its address, copied from the browser, or its id. Needed before a row can be added",
    }),
  sheet: textOrNumber(z.string().max(100))
    .optional()
    .meta({ title: "Tab", description: "The name of an existing tab. The first tab if empty" }),
});
export type Config = z.output<typeof Config>;
