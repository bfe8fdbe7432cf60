import { stringToHex } from "viem";
import { vat } from "../../abis/sky.js";
import { type Reader, ReadFailure } from "../chain/reader.js";
import type { Debt } from "../deployment/plan.js";
import { all } from "../support/async.js";

const RAY = 10n ** 27n;

/** Polled, because spells add debt with no Draw and the Vat's only log is anonymous. Has 18 decimals. */
export async function readDebt({ read }: Reader, debt: Debt, { mustExist = false } = {}): Promise<bigint> {
  const ilk = stringToHex(debt.ilk, { size: 32 });
  const [[, rate], [, art]] = await all([
    read(debt.vat, vat.ilks, ilk),
    read(debt.vat, vat.urns, ilk, debt.vault),
  ]);
  if (mustExist && rate === 0n) throw new ReadFailure(`the Vat has no ilk ${debt.ilk}`);
  return (art * rate) / RAY;
}
