import type { ReactElement } from "react";

export function ChannelName({ name, iconUrl }: { name: string; iconUrl?: string }): ReactElement {
  return (
    <span className="crier-channel">
      {iconUrl && <img src={iconUrl} alt="" />}
      <span>{name}</span>
    </span>
  );
}
