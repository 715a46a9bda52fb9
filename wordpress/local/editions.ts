import { rm, writeFile } from "node:fs/promises";
import { machine } from "node:os";
import { join } from "node:path";
import { unpack } from "./debian.ts";
import { run } from "./system.ts";

/** `oldest` is the WordPress and the PHP that the plugin's header names. */
export type Age = "current" | "oldest";

export interface Edition {
  /** Puts WordPress into a folder that does not exist yet. */
  copyTo(dir: string): Promise<unknown>;
  php: string;
  env?: Record<string, string>;
}

const WORDPRESS = [
  "wordpress",
  "libjs-cropper",
  "libjs-underscore",
  "libphp-phpmailer",
  "php-getid3",
];
const EXTENSIONS = [
  "json",
  "mysqlnd",
  "mysqli",
  "mbstring",
  "ctype",
  "dom",
  "xml",
  "simplexml",
  "iconv",
];

export async function editionOf(age: Age): Promise<Edition> {
  if (age === "oldest")
    return {
      ...(await debianWordPress("bookworm", ["wordpress-theme-twentytwentythree"])),
      ...(await oldPhp()),
    };
  const own = process.env.WORDPRESS_DIR;
  if (own) return { php: "php", copyTo: (dir) => copy(own, dir) };
  return debianWordPress("sid", [
    "wordpress-theme-twentytwentyfive",
    "libjs-jquery-ui",
    "libjs-lodash",
  ]);
}

async function debianWordPress(suite: string, more: string[]): Promise<Edition> {
  const root = await unpack(suite, [...WORDPRESS, ...more]);
  const files = join(root, "usr/share/wordpress");
  // It leads into /etc of an installed system.
  await rm(join(files, ".htaccess"), { force: true });
  return { php: "php", copyTo: (dir) => copy(files, dir) };
}

/** Follows Debian's links to the libraries that it packages apart. PHP caches no file that looks new. */
function copy(from: string, to: string): Promise<unknown> {
  return run(["cp", "-RL", "--preserve=timestamps", from, to]);
}

async function oldPhp(): Promise<Pick<Edition, "php" | "env">> {
  const parts = ["cli", "common", "json", "mysql", "mbstring", "xml", "opcache"].map(
    (part) => `php7.4-${part}`,
  );
  const root = await unpack("bullseye", [...parts, "libssl1.1"]);
  const settings = [
    `extension_dir=${root}/usr/lib/php/20190902`,
    "zend_extension=opcache",
    ...EXTENSIONS.map((name) => `extension=${name}`),
  ];
  await writeFile(join(root, "php.ini"), settings.join("\n"));
  const libraries = join(root, "usr/lib", `${machine()}-linux-gnu`);
  return {
    php: join(root, "usr/bin/php7.4"),
    env: { PHPRC: root, PHP_INI_SCAN_DIR: "", LD_LIBRARY_PATH: libraries },
  };
}
