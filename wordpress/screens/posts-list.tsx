import { __ } from "@wordpress/i18n";
import { addQueryArgs } from "@wordpress/url";
import type { ReactElement } from "react";
import { loadResults, type Results } from "./post/post.ts";
import { messageOf } from "./shared/api.ts";
import { mount, page } from "./shared/page.ts";
import { Badge, DELIVERY_STATUSES, type Status } from "./shared/status.tsx";

function statusesOf({ isQueued, isParked, deliveries }: Results): Status[] {
  if (isQueued) return [{ label: __("On its way…", "crier"), tone: "neutral" }];
  const counted = Object.entries(DELIVERY_STATUSES).flatMap(([status, { label, tone }]) => {
    const count = Object.values(deliveries).filter((each) => each.status === status).length;
    return count > 0 ? [{ label: `${label} (${count})`, tone }] : [];
  });
  if (isParked) return [{ label: __("Could not be shared", "crier"), tone: "bad" }, ...counted];
  return counted.length > 0
    ? counted
    : [{ label: __("Nothing in the log", "crier"), tone: "neutral" }];
}

function Cell({ postId, results }: { postId: number; results: Results }): ReactElement {
  const href = page.canApprove ? addQueryArgs(page.urls.activity, { postId }) : undefined;
  return (
    <a className="crier-row crier-cell" href={href}>
      {statusesOf(results).map((status) => (
        <Badge key={status.label} {...status} />
      ))}
    </a>
  );
}

/** One row at a time, so that a long list does not take all of the site's PHP workers. */
async function fillCells(): Promise<void> {
  for (const cell of document.querySelectorAll<HTMLElement>("[data-crier-post]:empty")) {
    const postId = Number(cell.dataset.crierPost);
    try {
      mount(<Cell postId={postId} results={await loadResults(postId)} />, cell);
    } catch (error) {
      // The other rows would only fail in the same way.
      cell.textContent = messageOf(error);
      return;
    }
  }
}

let filling = fillCells();
const rows = document.getElementById("the-list");
// Quick Edit replaces a row when it saves.
if (rows) {
  new MutationObserver(() => {
    filling = filling.then(fillCells);
  }).observe(rows, { childList: true });
}
