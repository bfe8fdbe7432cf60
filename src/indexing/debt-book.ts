import { debtChange } from "../../ponder.schema.js";
import type { Network, Plan } from "../deployment/plan.js";
import { type DebtReadings, debtOf } from "../portfolio/debt.js";
import { unique } from "../support/collections.js";
import type { Rows } from "./rows.js";
import { Timeline } from "./timeline.js";
import { StoredMap } from "./working-state.js";

/** Each Prime's debt over all its ilks. */
export class DebtBook {
  private readonly readings = new StoredMap<DebtReadings>("debts ");
  private readonly debts = new Timeline(debtChange, (row, earlier) => row.debt === (earlier?.debt ?? null));

  constructor(private readonly plan: Plan) {}

  async load(rows: Rows): Promise<void> {
    await this.readings.load(
      rows,
      this.plan.networks.map(({ name }) => name),
    );
    await this.debts.load(
      rows,
      this.plan.primes.map(({ name }) => name),
    );
  }

  async update(rows: Rows, network: Network, readings: DebtReadings, timestamp: number): Promise<void> {
    const { debts } = this.plan;
    const primes = unique(debts.filter((debt) => debt.network === network).map((debt) => debt.prime));
    if (primes.length > 0) await this.readings.set(rows, network.name, readings);
    for (const prime of primes) {
      const debt = debtOf(this.plan, prime, (name) => this.readings.get(name));
      await this.debts.record(rows, { key: prime.name, timestamp, debt });
    }
  }
}
