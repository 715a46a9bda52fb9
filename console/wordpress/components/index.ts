// The components that the plugin's screens ask of WordPress, on the browser's own elements. WordPress's
// are under the GPL, weigh megabytes, and add styles in a way that the content security policy forbids.
export * from "./button.tsx";
export * from "./controls.tsx";
export * from "./modal.tsx";
export * from "./notice.tsx";
export * from "./tab-panel.tsx";
