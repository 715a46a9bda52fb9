import { Button } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import type { OutputOf } from "../../client/index.ts";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { useLoad } from "../../wordpress/screens/shared/cache.ts";
import { ConfirmButton } from "../../wordpress/screens/shared/dialogs.tsx";
import { Empty, Loaded } from "../../wordpress/screens/shared/feedback.tsx";
import { Badge, Time } from "../../wordpress/screens/shared/status.tsx";
import type { ScreenProps } from "../navigation.ts";
import { openedSiteId } from "../place.ts";
import { ROLE_NAMES, type Session } from "../session.ts";
import { ShownOnce } from "../shown-once.tsx";
import { Table } from "../table.tsx";
import { Keys } from "./keys.tsx";
import { RoleDialog } from "./role-dialog.tsx";

export function AccessScreen({ session }: ScreenProps): ReactElement {
  const isOperator = session.role === "operator";
  const hasRole = !isOperator || openedSiteId !== undefined;
  const sessions = useLoad(["sessions"], () => crier("GET /v1/sessions"));
  const [isAsking, setAsking] = useState(false);
  const [link, setLink] = useState<OutputOf<"POST /v1/sign-in-links">>();

  return (
    <>
      <div className="crier-row crier-row--apart">
        <h2 className="crier-heading">Who can open the console</h2>
        <Button variant="primary" onClick={() => setAsking(true)}>
          New sign-in link
        </Button>
      </div>
      <Loaded from={sessions}>
        {({ data }) =>
          data.length > 0 ? (
            <Sessions sessions={data} own={session} />
          ) : (
            <Empty>Nobody is signed in to this site, and no link waits to be opened.</Empty>
          )
        }
      </Loaded>
      {isOperator && openedSiteId && <Keys siteId={openedSiteId} />}
      {isAsking && (
        <RoleDialog
          title="New sign-in link"
          nameLabel="Whom it is for"
          hasRole={hasRole}
          onSubmit={async (name, role) => {
            setLink(
              await crier("POST /v1/sign-in-links", { name, role: hasRole ? role : undefined }),
            );
            setAsking(false);
          }}
          onClose={() => setAsking(false)}
        />
      )}
      {link && (
        <ShownOnce
          title="Pass this link on"
          secrets={{ "Sign-in link": link.url }}
          onClose={() => setLink(undefined)}
        >
          It signs in one browser{!hasRole && ", as the operator of every site"}, if it is opened by{" "}
          <Time iso={link.expiresAt} />. It is shown only this once.
        </ShownOnce>
      )}
    </>
  );
}

function Sessions({ sessions, own }: { sessions: Session[]; own: Session }): ReactElement {
  return (
    <Table headings={["Who", "Role", "Ends"]} hasActions>
      {sessions.map(({ id, kind, name = "No name given", role, expiresAt }) => (
        <tr key={id}>
          <td>
            <bdi>{name}</bdi> {id === own.id && <Badge label="This browser" tone="good" />}
            {kind === "link" && <Badge label="Link not opened yet" tone="neutral" />}
          </td>
          <td>{ROLE_NAMES[role]}</td>
          <td data-label="Ends">
            <Time iso={expiresAt} />
          </td>
          <td className="console-actions">
            {id !== own.id && (
              <ConfirmButton
                label={kind === "link" ? "Revoke" : "Sign out"}
                question={
                  kind === "link"
                    ? "The link will no longer work."
                    : "That browser will be signed out at once."
                }
                variant="link"
                isDestructive
                onConfirm={() => crier("DELETE /v1/sessions/:id", { id })}
              />
            )}
          </td>
        </tr>
      ))}
    </Table>
  );
}
