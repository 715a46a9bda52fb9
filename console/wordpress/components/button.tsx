import { mdiChevronLeft, mdiChevronRight, mdiClose, mdiOpenInNew, mdiTrayArrowDown } from "@mdi/js";
import {
  type ButtonHTMLAttributes,
  type ReactElement,
  type ReactNode,
  useRef,
  useState,
} from "react";

/** By their names in WordPress. */
const ICONS = {
  "arrow-left-alt2": mdiChevronLeft,
  "arrow-right-alt2": mdiChevronRight,
  download: mdiTrayArrowDown,
  "no-alt": mdiClose,
};

export function Icon({ path }: { path: string }): ReactElement {
  return (
    <svg className="console-icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={path} />
    </svg>
  );
}

interface ButtonProps extends ButtonHTMLAttributes<HTMLElement> {
  variant?: "primary" | "secondary" | "tertiary" | "link";
  href?: string;
  icon?: keyof typeof ICONS;
  /** Names a button that has only an icon. */
  label?: string;
  isBusy?: boolean;
  isDestructive?: boolean;
}

export function Button(props: ButtonProps): ReactElement {
  const { variant, href, icon, label, isBusy, isDestructive, className, children, ...own } = props;
  const classes = [
    ...["components-button", className, variant && `is-${variant}`],
    ...[isBusy && "is-busy", isDestructive && "is-destructive", icon && !children && "is-icon"],
  ];
  const Tag = href === undefined ? "button" : "a";
  return (
    <Tag
      {...(href === undefined ? { type: "button" } : { href })}
      className={classes.filter(Boolean).join(" ")}
      aria-label={label}
      title={label}
      {...own}
    >
      {icon && <Icon path={ICONS[icon]} />}
      {children}
    </Tag>
  );
}

export function ExternalLink({
  href,
  children,
}: {
  href: string;
  children: ReactNode;
}): ReactElement {
  return (
    <a className="console-external" href={href} target="_blank" rel="noreferrer">
      {children}
      <Icon path={mdiOpenInNew} />
      <span className="screen-reader-text">(opens in a new tab)</span>
    </a>
  );
}

interface DropdownMenuProps extends Pick<ButtonProps, "icon" | "label"> {
  text: string;
  toggleProps: ButtonProps;
  controls: { title: string; onClick(): void }[];
}

export function DropdownMenu({
  text,
  toggleProps,
  controls,
  ...own
}: DropdownMenuProps): ReactElement {
  const [isOpen, setOpen] = useState(false);
  const box = useRef<HTMLFieldSetElement>(null);
  function close(): void {
    box.current?.querySelector("button")?.focus();
    setOpen(false);
  }
  return (
    <fieldset
      ref={box}
      className="console-dropdown"
      onBlur={({ relatedTarget }) => box.current?.contains(relatedTarget) || setOpen(false)}
      onKeyDown={({ key }) => key === "Escape" && close()}
    >
      <Button {...own} {...toggleProps} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        {text}
      </Button>
      {isOpen && (
        <div className="console-dropdown__list">
          {controls.map(({ title, onClick }) => (
            <Button
              key={title}
              // Safari gives a pressed button no focus, and the list would close before the click.
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => {
                close();
                onClick();
              }}
            >
              {title}
            </Button>
          ))}
        </div>
      )}
    </fieldset>
  );
}
