import { Button, TextControl } from "@wordpress/components";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { chooseFromLibrary } from "../host/media.ts";
import { page } from "../host/page.ts";
import type { Image } from "./post.ts";

export const MAX_GALLERY = 30;

interface GalleryPickerProps {
  /** Those of the post, which can be added. */
  offered: Image[];
  value: Image[];
  onChange(images: Image[]): void;
}

/** Which pictures go, in which order, and with which alternative text. */
export function GalleryPicker({ offered, value, onChange }: GalleryPickerProps): ReactElement {
  const isNew = ({ url }: Image): boolean => value.every((each) => each.url !== url);
  const add = ({ url, alt = "" }: Image): void =>
    onChange(isNew({ url }) ? [...value, { url, alt: alt.slice(0, 1000) }] : value);
  const hasRoom = value.length < MAX_GALLERY;

  function move(image: Image, to: number): void {
    const others = value.filter((each) => each !== image);
    onChange([...others.slice(0, to), image, ...others.slice(to)]);
  }

  return (
    <>
      <ol className="crier-gallery">
        {value.map((image, index) => (
          <li key={image.url}>
            <img src={image.url} alt="" />
            <TextControl
              label={sprintf(
                /* translators: %d: its place in the gallery. */
                __("Alternative text of picture %d", "crier"),
                index + 1,
              )}
              hideLabelFromVision
              placeholder={__("Alternative text", "crier")}
              maxLength={1000}
              value={image.alt ?? ""}
              onChange={(alt) =>
                onChange(value.map((each) => (each === image ? { ...each, alt } : each)))
              }
            />
            <Step
              sign="↑"
              label={sprintf(
                /* translators: %d: its place in the gallery. */
                __("Move picture %d up", "crier"),
                index + 1,
              )}
              isOff={index === 0}
              onClick={() => move(image, index - 1)}
            />
            <Step
              sign="↓"
              label={sprintf(
                /* translators: %d: its place in the gallery. */
                __("Move picture %d down", "crier"),
                index + 1,
              )}
              isOff={index === value.length - 1}
              onClick={() => move(image, index + 1)}
            />
            <Step
              sign="×"
              label={sprintf(
                /* translators: %d: its place in the gallery. */
                __("Leave out picture %d", "crier"),
                index + 1,
              )}
              isOff={value.length === 1}
              onClick={() => onChange(value.filter((each) => each !== image))}
            />
          </li>
        ))}
      </ol>
      {hasRoom && (
        <div className="crier-row crier-thumbnails">
          {offered.filter(isNew).map((image) => (
            <Button key={image.url} onClick={() => add(image)}>
              <img
                src={image.url}
                alt={sprintf(
                  /* translators: %s: a picture's alternative text, or its file's name. */
                  __("Add %s", "crier"),
                  image.alt || (image.url.split("/").pop() ?? ""),
                )}
              />
            </Button>
          ))}
          {page.canUpload && (
            <Button variant="link" onClick={() => chooseFromLibrary(add)}>
              {__("Add from the Media Library", "crier")}
            </Button>
          )}
        </div>
      )}
    </>
  );
}

/** It keeps the keyboard's focus when a move has taken its picture to the end. */
function Step(props: {
  sign: string;
  label: string;
  isOff: boolean;
  onClick(): void;
}): ReactElement {
  const { sign, label, isOff, onClick } = props;
  return (
    <Button
      variant="tertiary"
      aria-label={label}
      aria-disabled={isOff}
      onClick={isOff ? undefined : onClick}
    >
      {sign}
    </Button>
  );
}
