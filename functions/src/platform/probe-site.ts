/** Probes are stored as events of this site, which cannot exist: no site's id has this form. */
export const PROBE_SITE = "doctor";
