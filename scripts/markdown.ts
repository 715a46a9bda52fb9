export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
}

export function generatedPage(title: string, source: string, sections: string[]): string {
  const notice = `*This page is generated from ${source}, by \`npm run docs\`.*`;
  return `${[`# ${title}`, notice, ...sections].join("\n\n")}\n`;
}
