import type { ReactElement, ReactNode } from "react";

/** A page for somebody who is not signed in. */
export function Card({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <main className="console-card crier crier-stack">
      <title>{title}</title>
      <img src="icon.svg" alt="" width={40} height={40} />
      <h1>{title}</h1>
      {children}
    </main>
  );
}
