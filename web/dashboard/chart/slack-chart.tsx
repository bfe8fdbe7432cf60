import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { least, parseDecimal } from "../../../src/rules/decimal.js";
import { csvUrlOf, type Series } from "../api/history.js";
import type { Interval, SlackPoint } from "../api/types.js";
import { RULES } from "../format/labels.js";
import { compact } from "../format/money.js";
import { dateTime, utc } from "../format/time.js";
import { Amount } from "../parts/figures.js";
import { Empty } from "../parts/panel.js";
import { Tag } from "../parts/status.js";
import { type Period, periodAround } from "../state/period.js";
import { navigate } from "../state/route.js";
import { createPlot, type Plot } from "./plot.js";

const LABEL_LENGTH: Readonly<Record<Interval, number>> = { CHANGE: 19, HOUR: 16, DAY: 10 };
/** As shares of the range. */
const KEY_STEPS: Readonly<Record<string, number>> = {
  ArrowLeft: -0.01,
  ArrowDown: -0.01,
  ArrowRight: 0.01,
  ArrowUp: 0.01,
  PageDown: -0.1,
  PageUp: 0.1,
  Home: -1,
  End: 1,
};

function Readout({ point, interval }: { point: SlackPoint; interval: Interval }): VNode {
  return (
    <>
      {dateTime(point.timestamp).slice(0, LABEL_LENGTH[interval])} UTC ·{" "}
      {interval === "CHANGE" ? (
        <Amount value={point.slack} signed />
      ) : (
        <>
          low <Amount value={point.min} signed />, high <Amount value={point.max} signed />
        </>
      )}{" "}
      {!point.complete && <Tag caution>Gap</Tag>}
    </>
  );
}

interface ChartProps {
  series: Series;
  at: number | undefined;
  indexed: Period;
}

function Drawn({ series, at, indexed }: ChartProps): VNode {
  const { from, to, points, interval, constraint } = series;
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<Plot | null>(null);
  const limits = useRef(indexed);
  limits.current = indexed;
  const [cursor, setCursor] = useState<number>();
  const lowest = useMemo(() => points.map(({ min }) => parseDecimal(min)).reduce(least), [points]);

  useLayoutEffect(() => {
    if (!host.current) return;
    plot.current = createPlot(host.current, {
      onCursor: setCursor,
      onPick: (moment) => navigate({ at: moment }),
      onZoom: (start, end) =>
        navigate({ range: periodAround((start + end) / 2, end - start, limits.current) }),
    });
    return plot.current.destroy;
  }, []);
  useLayoutEffect(() => plot.current?.show(series, at), [series, at]);

  const position = Math.min(Math.max(cursor ?? at ?? to, from), to - 1);
  const point = points.findLast(({ timestamp }) => timestamp <= position);
  function onKeyDown(event: KeyboardEvent): void {
    const step = KEY_STEPS[event.key];
    if (event.altKey || event.metaKey || (step === undefined && event.key !== "Enter")) return;
    event.preventDefault();
    if (step === undefined) plot.current?.pick(position);
    else plot.current?.moveCursor(position + Math.sign(step) * Math.ceil(Math.abs(step) * (to - from)));
  }

  return (
    <figure class="chart" data-constraint={constraint}>
      <figcaption>
        <h3>{RULES[constraint].name}</h3>
        <span class="readout">
          {cursor !== undefined && point ? (
            <Readout point={point} interval={interval} />
          ) : (
            <>
              Lowest shown <Amount value={lowest} signed />{" "}
              {series.gaps.length > 0 && <Tag caution>Incomplete</Tag>}
            </>
          )}
        </span>
        <a href={csvUrlOf(series)} download aria-label={`Download ${RULES[constraint].name} slack as CSV`}>
          CSV
        </a>
      </figcaption>
      <div
        ref={host}
        class="plot"
        role="slider"
        tabIndex={0}
        aria-label={`${RULES[constraint].name} slack over time`}
        aria-describedby="chart-help"
        aria-valuemin={from}
        aria-valuemax={to - 1}
        aria-valuenow={position}
        aria-valuetext={`${utc(position)}${point ? `, lowest ${compact(parseDecimal(point.min))}` : ""}`}
        onKeyDown={onKeyDown}
        onBlur={() => plot.current?.moveCursor(undefined)}
      />
    </figure>
  );
}

export function SlackChart(props: ChartProps): VNode {
  const { points, constraint } = props.series;
  if (points.length > 0) return <Drawn {...props} />;
  return <Empty>{RULES[constraint].name} has no slack in this range.</Empty>;
}
