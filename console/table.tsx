import type { ReactElement, ReactNode } from "react";

interface TableProps {
  headings: string[];
  /** Each row ends with a cell of buttons. */
  hasActions?: boolean;
  children: ReactNode;
}

/** On a phone each row becomes a block, and a cell's `data-label` stands for its heading. */
export function Table({ headings, hasActions, children }: TableProps): ReactElement {
  return (
    <table className="widefat crier-table">
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
          {hasActions && (
            <th scope="col">
              <span className="screen-reader-text">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}
