import { type KeyboardEvent, type ReactElement, type ReactNode, useId, useState } from "react";

interface TabPanelProps<Tab> {
  tabs: Tab[];
  initialTabName?: string;
  className?: string;
  onSelect?(name: string): void;
  children(tab: Tab): ReactNode;
}

export function TabPanel<Tab extends { name: string; title: string }>(
  props: TabPanelProps<Tab>,
): ReactElement {
  const { tabs, initialTabName, className, onSelect, children } = props;
  const [chosen, setChosen] = useState(initialTabName);
  const id = useId();
  const shown = tabs.find(({ name }) => name === chosen) ?? tabs[0];

  function select(name: string): void {
    setChosen(name);
    onSelect?.(name);
  }

  function move({ key }: KeyboardEvent, from: number): void {
    const to = { ArrowLeft: from - 1, ArrowRight: (from + 1) % tabs.length, Home: 0, End: -1 }[key];
    const tab = to === undefined ? undefined : tabs.at(to);
    if (!tab) return;
    select(tab.name);
    document.getElementById(id + tab.name)?.focus();
  }

  return (
    <div className={className}>
      <div role="tablist">
        {tabs.map((tab, index) => (
          <button
            key={tab.name}
            id={id + tab.name}
            type="button"
            role="tab"
            aria-selected={tab === shown}
            aria-controls={id}
            tabIndex={tab === shown ? 0 : -1}
            onClick={() => select(tab.name)}
            onKeyDown={(event) => move(event, index)}
          >
            {tab.title}
          </button>
        ))}
      </div>
      {shown && (
        <div key={shown.name} id={id} role="tabpanel" aria-labelledby={id + shown.name}>
          {children(shown)}
        </div>
      )}
    </div>
  );
}
