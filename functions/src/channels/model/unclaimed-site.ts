/** A site that waits for the first WordPress that connects with its admin key. No real site has this address. */
export const UNCLAIMED = { name: "First site", url: "https://unclaimed.invalid" };
