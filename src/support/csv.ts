const NUMBER = /^-?\d+(\.\d+)?$/;

function csvCell(value: string | number | boolean | null): string {
  const text = value === null ? "" : String(value);
  // A spreadsheet runs a cell that starts with one of these as a formula.
  const inert = /^[=+\-@\t\r]/.test(text) && !NUMBER.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export const csvLine = (cells: readonly (string | number | boolean | null)[]): string =>
  `${cells.map(csvCell).join(",")}\r\n`;
