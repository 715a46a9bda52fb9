import { Button, SearchControl } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { Empty, Loaded } from "../../wordpress/screens/shared/feedback.tsx";
import { Badge, Time } from "../../wordpress/screens/shared/status.tsx";
import { USE_LABELS, UseMeter, usesOf } from "../meter.tsx";
import { screenUrl } from "../place.ts";
import { hostOf } from "../site.ts";
import { type Status, type Statuses, useStatuses } from "../status.ts";
import { Table } from "../table.tsx";
import { NewSite } from "./new-site.tsx";

const ROWS_AT_ONCE = 100;

export function SitesScreen(): ReactElement {
  const statuses = useStatuses();
  const [search, setSearch] = useState("");
  return (
    <>
      <div className="crier-row crier-row--apart">
        <SearchControl
          className="crier-search crier-grow"
          label="Search sites"
          placeholder="Search sites"
          value={search}
          onChange={setSearch}
        />
        <NewSite />
      </div>
      <Loaded from={statuses}>
        {(loaded) => <Sites key={search} {...loaded} search={search} />}
      </Loaded>
    </>
  );
}

function Sites({ all, isPartial, search }: Statuses & { search: string }): ReactElement {
  const [limit, setLimit] = useState(ROWS_AT_ONCE);
  if (all.length === 0 && !isPartial)
    return <Empty>There are no sites yet. Create the first one.</Empty>;
  const words = search.toLowerCase().split(/\s+/).map(hostOf);
  const found = all.filter(({ site: { id, name, url } }) =>
    words.every((word) => `${name} ${url} ${id}`.toLowerCase().includes(word)),
  );
  const troubled = all.filter(({ attention }) => attention.count > 0).length;
  return (
    <>
      <p className="crier-muted" role="status">
        {isPartial
          ? `The first ${all.length} sites are shown, while the rest load…`
          : `${all.length.toLocaleString("en")} ${all.length === 1 ? "site" : "sites"}, of which ${troubled || "none"} ${troubled > 1 ? "need" : "needs"} attention. Use is for this calendar month (UTC).`}
      </p>
      {found.length === 0 ? (
        <Empty>No site matches.</Empty>
      ) : (
        <Table headings={["Site", "Attention", "Last share", ...Object.values(USE_LABELS)]}>
          {found.slice(0, limit).map((status) => (
            <Row key={status.site.id} {...status} />
          ))}
        </Table>
      )}
      {found.length > limit && (
        <div>
          <Button variant="secondary" onClick={() => setLimit(limit + ROWS_AT_ONCE)}>
            Show more
          </Button>
        </div>
      )}
    </>
  );
}

function Row(status: Status): ReactElement {
  const { site, attention, lastShareAt } = status;
  const isCalm = attention.count === 0 && !site.suspended && site.capsReached.length === 0;
  return (
    <tr>
      <td>
        <a className="console-name" href={screenUrl("activity", { site: site.id })} dir="auto">
          {site.name}
        </a>
        <p className="crier-muted">{hostOf(site.url)}</p>
      </td>
      <td>
        <div className="crier-row">
          {attention.count > 0 && (
            <a href={attentionUrl(status)}>
              <Badge
                label={`${attention.count}${attention.truncated ? "+" : ""} to answer`}
                tone="bad"
              />
            </a>
          )}
          {site.suspended && <Badge label="Suspended" tone="neutral" />}
          {site.capsReached.length > 0 && <Badge label="Cap reached" tone="warning" />}
          {isCalm && <Badge label="All well" tone="good" />}
        </div>
      </td>
      <td data-label="Last share">{lastShareAt ? <Time iso={lastShareAt} /> : "None yet"}</td>
      {usesOf(status).map((use) => (
        <td key={use.label} data-label={use.label}>
          <UseMeter {...use} />
        </td>
      ))}
    </tr>
  );
}

export function attentionUrl({ site, attention }: Status): string {
  const tab = attention.first[0]?.kind === "approval" ? "approvals" : "attention";
  return screenUrl("activity", { site: site.id, tab });
}
