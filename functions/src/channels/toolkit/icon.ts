// A channel's tile, as a data URL: it needs no hosting and no request.

const SIDE = 48;
const MARK = 'x="10" y="10" width="28" height="28"';

/** A mark in one colour on a grid of 24, as Simple Icons has them, on the brand's colour. */
export function icon({ path, hex }: { path: string; hex: string }, ink = "#fff"): string {
  return tile(
    `#${hex}`,
    `<svg ${MARK} viewBox="0 0 24 24"><path fill="${ink}" d="${path}"/></svg>`,
  );
}

/** A mark in its own colours, as Iconify has them, on white. */
export function colorIcon(mark: { body: string; width?: number; height?: number }): string {
  const { body, width, height } = mark;
  return tile("#fff", `<svg ${MARK} viewBox="0 0 ${width} ${height}">${body}</svg>`);
}

/** For a channel that has no mark of its own. */
export function letterIcon(letters: string, background: string): string {
  return tile(
    background,
    `<text x="24" y="32" text-anchor="middle" font-family="sans-serif" font-size="22" font-weight="700" fill="#fff">${letters}</text>`,
  );
}

function tile(background: string, mark: string): string {
  const plate = `<rect x=".5" y=".5" width="47" height="47" rx="10" fill="${background}" stroke="#8884"/>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${SIDE} ${SIDE}">${plate}${mark}</svg>`;
  return `data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}`;
}
