import type { ReactNode } from "react";

export interface Image {
  url: string;
  alt?: string;
}

export interface PictureChoice {
  use: "image" | "gallery" | "card" | "none";
  /** The post's own image if left out. */
  url?: string;
  alt?: string;
  /** For a gallery, in order. */
  images?: Image[];
}

/** The author's choices for one post. All are by connection id. */
export interface Choices {
  off: string[];
  texts: Record<string, string>;
  pictures: Record<string, PictureChoice>;
  /** On the site's clock. */
  times: Record<string, string>;
}

/** What the editor holds, saved or not, as `Draft.php` takes it. */
export interface Draft {
  title?: string;
  excerpt?: string;
  content?: string;
  slug?: string;
  /** On the site's clock. Absent while the post takes its date from its publishing. */
  date?: string;
  /** Neither private nor protected, whatever it was saved as. */
  isPublic: boolean;
  imageId?: number;
  /** Both can be part of its address. */
  authorId?: number;
  parentId?: number;
  /** Both are by taxonomy. */
  termIds: Record<string, number[]>;
  termNames?: Record<string, string[]>;
}

/** The post as it stands in either editor. */
export interface EditedPost {
  id: number | string;
  /** As last saved, anybody can read it. */
  isLive: boolean;
  /** As it stands in the editor, it is private or has a password. */
  isSecret: boolean;
  canPublish: boolean;
  choices: Choices;
  readDraft(): Draft;
}

export interface SharingProps {
  post: EditedPost;
  onChange(choices: Choices): void;
  /** Says what has become of the choices, or will. */
  saving: ReactNode;
}

/** What an author has chosen for one channel. */
export interface Wish {
  text?: string;
  picture?: PictureChoice;
  /** On the site's clock. A share by hand may also have `NEXT_SLOT`. */
  at?: string;
}

export const NEXT_SLOT = "next";

export function wishFor({ texts, pictures, times }: Choices, id: string): Wish {
  return { text: texts[id], picture: pictures[id], at: times[id] };
}

export function withWish(choices: Choices, id: string, { text, picture, at }: Wish): Choices {
  const set = <T>(values: Record<string, T>, value: T | undefined): Record<string, T> => {
    const { [id]: _, ...others } = values;
    return value ? { ...others, [id]: value } : others;
  };
  const { off, texts, pictures, times } = choices;
  return { off, texts: set(texts, text), pictures: set(pictures, picture), times: set(times, at) };
}

export function switched(choices: Choices, id: string, isOn: boolean): Choices {
  const others = choices.off.filter((each) => each !== id);
  return { ...choices, off: isOn ? others : [...others, id] };
}
