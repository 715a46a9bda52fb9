import type { ReactElement } from "react";

export {
  createContext,
  createElement,
  Fragment,
  useCallback,
  useContext,
  useEffect,
  useMemo,
  useRef,
  useState,
} from "react";
export { createRoot } from "react-dom/client";

/** Only an old WordPress has it. */
export const render: ((content: ReactElement, container: Element) => void) | undefined = undefined;
