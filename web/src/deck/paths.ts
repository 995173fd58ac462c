export const baseName = (path: string) => path.slice(path.lastIndexOf("/") + 1);

/** The same for any two paths to one file. */
export const tidy = (path: string) =>
  new URL(`file:///${path.split("/").filter(Boolean).map(encodeURIComponent).join("/")}`).href;
