import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { log } from "../../src/settings/log.js";
import { codeOf, messageOf, UserError } from "../../src/support/errors.js";
import { decodeText } from "../../src/support/text.js";

const MAX_INPUT_MIB = 256;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file. Check the path",
  EISDIR: "it is a folder. Name a file in it",
  EACCES: "permission is denied. Make it readable",
};

/** The first bytes of a zip or OLE container, as Excel and LibreOffice save workbooks. */
const WORKBOOK_SIGNATURES = ["504b0304", "d0cf11e0"];

async function readBytes(stream: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > MAX_INPUT_MIB * 2 ** 20) {
      throw new Error(
        `it is over the limit of ${MAX_INPUT_MIB} MiB. Drop unused columns, or split it by owner`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Text copied from a chat or a README comes between ``` lines. Their line ends stay, to keep row numbers. */
const withoutCodeFence = (text: string): string =>
  text.startsWith("```") ? text.replace(/^```\w*$/gm, "") : text;

/** The text of a file, or of standard input for `-`. */
export async function readSource(path: string): Promise<string> {
  const name = path === "-" ? "standard input" : path;
  const bytes = await readBytes(path === "-" ? process.stdin : createReadStream(path)).catch(
    (error: unknown) => {
      throw new UserError(`Cannot read ${name}: ${FILE_FAULTS[codeOf(error) ?? ""] ?? messageOf(error)}.`);
    },
  );
  if (WORKBOOK_SIGNATURES.includes(bytes.toString("hex", 0, 4))) {
    throw new UserError(`Cannot read ${name}: it is a workbook or an archive. Save the sheet as CSV.`);
  }
  const text = decodeText(bytes);
  if (text.trim() === "")
    throw new UserError(`Cannot read ${name}: it is empty. Give a header and its rows.`);
  const isUtf16 = bytes.includes(0);
  if (!isUtf16 && !isUtf8(bytes)) {
    log(
      "Note: the input is not UTF-8, so its code page is a guess. If a name looks wrong, save it as UTF-8.",
    );
  }
  return withoutCodeFence(text);
}
