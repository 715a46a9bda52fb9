import { Button } from "@wordpress/components";
import { type ReactElement, useState } from "react";
import { connectionCode } from "../../client/connection-code.ts";
import type { OutputOf } from "../../client/index.ts";
import { crier } from "../../wordpress/screens/shared/api.ts";
import { useLoad } from "../../wordpress/screens/shared/cache.ts";
import { ConfirmButton } from "../../wordpress/screens/shared/dialogs.tsx";
import { Empty, Loaded } from "../../wordpress/screens/shared/feedback.tsx";
import { Time } from "../../wordpress/screens/shared/status.tsx";
import { ROLE_NAMES } from "../session.ts";
import { ShownOnce } from "../shown-once.tsx";
import { Table } from "../table.tsx";
import { RoleDialog } from "./role-dialog.tsx";

type Key = OutputOf<"GET /v1/sites/:id/keys">["data"][number];

export const CODE_LABEL = "Connection code for WordPress";

export function Keys({ siteId: id }: { siteId: string }): ReactElement {
  const keys = useLoad(["keys"], () => crier("GET /v1/sites/:id/keys", { id }));
  const [isAsking, setAsking] = useState(false);
  const [secrets, setSecrets] = useState<Record<string, string>>();

  async function create(label: string | undefined, role: Key["role"]): Promise<void> {
    const { baseUrl } = await crier("GET /v1/instance");
    const { secret } = await crier("POST /v1/sites/:id/keys", { id, label, role });
    setSecrets({
      Key: secret,
      ...(role === "admin" && { [CODE_LABEL]: connectionCode(baseUrl, secret) }),
    });
    setAsking(false);
  }

  return (
    <>
      <div className="crier-row crier-row--apart">
        <h2 className="crier-heading">Keys</h2>
        <Button variant="secondary" onClick={() => setAsking(true)}>
          New key
        </Button>
      </div>
      <Loaded from={keys}>
        {({ data }) =>
          data.length > 0 ? (
            <KeyList keys={data} siteId={id} />
          ) : (
            <Empty>This site has no keys.</Empty>
          )
        }
      </Loaded>
      {isAsking && (
        <RoleDialog
          title="New key"
          nameLabel="What it is for"
          hasRole
          onSubmit={create}
          onClose={() => setAsking(false)}
        />
      )}
      {secrets && (
        <ShownOnce title="Keep this key" secrets={secrets} onClose={() => setSecrets(undefined)}>
          It is shown only this once.
        </ShownOnce>
      )}
    </>
  );
}

function KeyList({ keys, siteId }: { keys: Key[]; siteId: string }): ReactElement {
  return (
    <Table headings={["Key", "Role", "Created", "Last used"]} hasActions>
      {keys.map(({ id: keyId, label = "No label", role, createdAt, lastUsedAt }) => (
        <tr key={keyId}>
          <td dir="auto">{label}</td>
          <td>{ROLE_NAMES[role]}</td>
          <td data-label="Created">
            <Time iso={createdAt} />
          </td>
          <td data-label="Last used">
            {lastUsedAt ? <Time iso={lastUsedAt} /> : "No use recorded"}
          </td>
          <td className="console-actions">
            <ConfirmButton
              label="Revoke"
              question="The key stops working at once, with its sessions and links. What it left waiting is held."
              variant="link"
              isDestructive
              onConfirm={() => crier("DELETE /v1/sites/:id/keys/:keyId", { id: siteId, keyId })}
            />
          </td>
        </tr>
      ))}
    </Table>
  );
}
