import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { reasonOf } from "./failure.ts";
import type { OutputProps, PageQuery } from "./host.ts";

type Order = Pick<PageQuery, "sort_by" | "descending">;

/** The rows stay in the runtime, which sorts them and sends one page at a time. */
export function Table({ output, host }: OutputProps<"table">): JSX.Element {
  const [{ page, order }, setShown] = useState({ page: output.page, order: {} as Order });
  const [failure, setFailure] = useState<string>();
  const [busy, setBusy] = useState(false);
  const latest = useRef(0);
  useEffect(() => setShown({ page: output.page, order: {} }), [output]);

  const show = async (offset: number, order: Order): Promise<void> => {
    const request = ++latest.current;
    setBusy(true);
    const reply = await host
      .tablePage({ id: output.id, offset, limit: page.limit, ...order })
      .catch(reasonOf);
    if (request !== latest.current) return;
    setBusy(false);
    setFailure(typeof reply === "string" ? reply : undefined);
    if (typeof reply !== "string") setShown({ page: reply, order });
  };
  const direction = (column: number): "ascending" | "descending" | undefined =>
    order.sort_by !== column ? undefined : order.descending ? "descending" : "ascending";
  const sort = (column: number): void =>
    void show(
      0,
      direction(column) === "descending"
        ? {}
        : { sort_by: column, descending: order.sort_by === column },
    );

  const last = Math.max(0, Math.ceil(page.total / page.limit) - 1) * page.limit;
  const count = (number: number): string => number.toLocaleString("en");
  const turn = (label: string, symbol: string, offset: number): JSX.Element => {
    const inert = offset < 0 || offset > last || offset === page.offset;
    return (
      <button
        type="button"
        class="bp-turn"
        aria-label={label}
        title={label}
        aria-disabled={inert}
        onClick={() => inert || show(offset, order)}
      >
        {symbol}
      </button>
    );
  };

  return (
    <div class="bp-table" aria-busy={busy}>
      <div class="bp-row">
        <strong>{output.name}</strong>
        <span class="bp-note">
          {page.total === 0
            ? "No rows"
            : `${count(page.offset + 1)}–${count(page.offset + page.rows.length)} of ${count(page.total)}`}
        </span>
        {last > 0 && (
          <span class="bp-turns">
            {turn("First page", "«", 0)}
            {turn("Previous page", "‹", page.offset - page.limit)}
            {turn("Next page", "›", page.offset + page.limit)}
            {turn("Last page", "»", last)}
          </span>
        )}
      </div>
      <div class="bp-scroll" tabIndex={0}>
        <table aria-label={output.name}>
          <thead>
            <tr>
              {output.columns.map((name, column) => (
                <th scope="col" aria-sort={direction(column)}>
                  {output.sortable ? (
                    <button type="button" onClick={() => sort(column)}>
                      {name}
                    </button>
                  ) : (
                    name
                  )}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {page.rows.map((row) => (
              <tr>
                {row.map((cell) => (
                  <td>{cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {failure && <pre class="bp-failure">{failure}</pre>}
    </div>
  );
}
