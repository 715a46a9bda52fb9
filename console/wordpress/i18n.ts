// The console is in English.

export function __(text: string, _domain: string): string {
  return text;
}

export function _n(one: string, many: string, count: number, _domain: string): string {
  return count === 1 ? one : many;
}

export function isRTL(): boolean {
  return false;
}

export function sprintf(format: string, ...values: (string | number)[]): string {
  let next = 0;
  return format.replace(/%(?:(\d+)\$)?[sd]|%%/g, (found, place?: string) =>
    found === "%%" ? "%" : String(values[place ? Number(place) - 1 : next++]),
  );
}
