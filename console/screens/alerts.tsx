import type { ReactElement } from "react";
import { wordsOf } from "../../wordpress/screens/activity/item-words.ts";
import { Empty, Loaded, Waiting } from "../../wordpress/screens/shared/feedback.tsx";
import { Badge, Time } from "../../wordpress/screens/shared/status.tsx";
import { type Status, useStatuses } from "../status.ts";
import { attentionUrl } from "./sites.tsx";

/** What needs a person, on all sites. */
export function AlertsScreen(): ReactElement {
  return (
    <Loaded from={useStatuses()}>
      {({ all, isPartial }) => {
        const troubled = all.filter(({ attention }) => attention.count > 0);
        const listeners = all.filter(({ site }) => site.getsAllAlerts).map(({ site }) => site.name);
        return (
          <>
            {isPartial ? (
              <Waiting />
            ) : (
              <p className="crier-muted">
                {listeners.length > 0
                  ? `Every site’s alerts also go to the channels that take alerts on ${listeners.join(", ")}.`
                  : "To hear of these in chat or by email, open a site of your own, and turn on “Alerts of all sites” under Settings."}
              </p>
            )}
            {troubled.length === 0 && !isPartial && <Empty>No site needs attention.</Empty>}
            {troubled.map((status) => (
              <SiteAlerts key={status.site.id} {...status} />
            ))}
          </>
        );
      }}
    </Loaded>
  );
}

function SiteAlerts(status: Status): ReactElement {
  const { count, truncated, first } = status.attention;
  return (
    <section className="crier-card crier-stack">
      <h2>
        <a className="console-name" href={attentionUrl(status)} dir="auto">
          {status.site.name}
        </a>
      </h2>
      <ul className="crier-stack">
        {first.map((item) => {
          const { text, ...badge } = wordsOf(item);
          return (
            <li key={JSON.stringify(item)} className="crier-inset">
              <div className="crier-row">
                <Badge {...badge} />
                {item.postTitle && <strong dir="auto">{item.postTitle}</strong>}
                {item.since && (
                  <span className="crier-muted">
                    <Time iso={item.since} />
                  </span>
                )}
              </div>
              <p>{item.kind === "connection" ? item.message : text}</p>
            </li>
          );
        })}
      </ul>
      {count > first.length && (
        <p className="crier-muted">
          And {truncated && "at least "}
          {count - first.length} more.
        </p>
      )}
    </section>
  );
}
