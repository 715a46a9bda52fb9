/** An element, and then each one that holds it. */
function lineageOf(element: Element | null): Element[] {
  return element ? [element, ...lineageOf(element.parentElement)] : [];
}

/**
 * When a control goes with the thing that it acted on, the keyboard would start again from the top
 * of the page. This leaves it on whatever held that control.
 */
export function keepFocus(): void {
  let inPage: Element[] = [];
  let inDialog: Element[] = [];
  document.addEventListener("focusin", ({ target }) => {
    if (!(target instanceof Element)) return;
    const lineage = lineageOf(target).filter((each) => each.closest(".crier"));
    if (target.closest(".crier-dialog")) inDialog = lineage;
    else [inPage, inDialog] = [lineage, []];
  });
  new MutationObserver(() => {
    const lineage = [...inDialog, ...inPage];
    if (document.activeElement !== document.body || lineage[0]?.isConnected !== false) return;
    const holder = lineage.find(({ isConnected }) => isConnected);
    if (!(holder instanceof HTMLElement)) return;
    if (holder.tabIndex < 0) holder.tabIndex = -1;
    holder.focus({ preventScroll: true });
  }).observe(document.body, { childList: true, subtree: true });
}
