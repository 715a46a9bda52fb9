import {
  type InputHTMLAttributes,
  type ReactElement,
  type ReactNode,
  type SelectHTMLAttributes,
  type TextareaHTMLAttributes,
  useId,
} from "react";

interface Labelled {
  label?: ReactNode;
  help?: ReactNode;
  hideLabelFromVision?: boolean;
  className?: string;
}

type Props<Attributes, Value> = Labelled &
  Omit<Attributes, "onChange"> & { onChange(value: Value): void };
type InputProps<Value = string> = Props<InputHTMLAttributes<HTMLInputElement>, Value>;

interface Option<Value extends string = string> {
  value: Value;
  label: string;
  disabled?: boolean;
}

/** Puts a label and a help text around a control, which `draw` makes from the other props. */
function useControl<Own extends Labelled>(
  { label, help, hideLabelFromVision, className = "", ...own }: Own,
  draw: (own: Omit<Own, keyof Labelled>, ties: { id: string }) => ReactElement,
): ReactElement {
  const id = useId();
  const ties = { id, "aria-describedby": help ? `${id}help` : undefined };
  return (
    <div className={`components-base-control ${className}`}>
      {label && (
        <label htmlFor={id} className={hideLabelFromVision ? "screen-reader-text" : undefined}>
          {label}
        </label>
      )}
      {draw(own, ties)}
      {help && (
        <p id={`${id}help`} className="components-base-control__help">
          {help}
        </p>
      )}
    </div>
  );
}

export function TextControl(props: InputProps): ReactElement {
  return useControl(props, ({ onChange, ...own }, ties) => (
    <input type="text" {...own} {...ties} onChange={({ target }) => onChange(target.value)} />
  ));
}

export function SearchControl(props: InputProps): ReactElement {
  return <TextControl type="search" hideLabelFromVision {...props} />;
}

export function TextareaControl(
  props: Props<TextareaHTMLAttributes<HTMLTextAreaElement>, string>,
): ReactElement {
  return useControl(props, ({ onChange, ...own }, ties) => (
    <textarea rows={4} {...own} {...ties} onChange={({ target }) => onChange(target.value)} />
  ));
}

export function SelectControl<Value extends string>(
  props: Props<SelectHTMLAttributes<HTMLSelectElement>, NoInfer<Value>> & {
    options?: readonly Option<Value>[];
  },
): ReactElement {
  return useControl(props, ({ onChange, options = [], children, ...own }, ties) => (
    <select {...own} {...ties} onChange={({ target }) => onChange(target.value as Value)}>
      {options.map(({ label, ...option }) => (
        <option key={option.value} {...option}>
          {label}
        </option>
      ))}
      {children}
    </select>
  ));
}

export function CheckboxControl(props: InputProps<boolean>): ReactElement {
  const className = `console-tick ${props.className ?? ""}`;
  return useControl({ ...props, className }, ({ onChange, ...own }, ties) => (
    <input type="checkbox" {...own} {...ties} onChange={({ target }) => onChange(target.checked)} />
  ));
}

export function ToggleControl(props: InputProps<boolean>): ReactElement {
  return <CheckboxControl {...props} className="console-toggle" />;
}

interface ComboboxProps extends InputProps {
  options: Option[];
  allowReset: false;
  onFilterValueChange(text: string): void;
}

export function ComboboxControl(props: ComboboxProps): ReactElement {
  const { options, allowReset: _, onFilterValueChange, ...own } = props;
  const list = useId();
  return (
    <>
      <TextControl {...own} list={list} onChange={onFilterValueChange} />
      <datalist id={list}>
        {options.map(({ value }) => (
          <option key={value} value={value} />
        ))}
      </datalist>
    </>
  );
}

interface TimePickerProps {
  currentTime: string;
  /** The browser goes by its user's language instead. */
  is12Hour: boolean;
  onChange(time: string): void;
}

export function TimePicker({ currentTime, onChange }: TimePickerProps): ReactElement {
  return (
    <TextControl
      label="Date and time"
      type="datetime-local"
      required
      // It is empty while a part is being typed, and React would then put the old time back.
      defaultValue={currentTime.slice(0, 16)}
      max="9999-12-31T23:59"
      onChange={(time) => time && onChange(time)}
    />
  );
}
