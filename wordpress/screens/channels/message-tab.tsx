import { TextareaControl, TextControl, ToggleControl } from "@wordpress/components";
import { __, sprintf } from "@wordpress/i18n";
import type { ReactElement } from "react";
import { page } from "../host/page.ts";
import type { Preview } from "../shared/api.ts";
import { TYPING_PAUSE_MS, useRead } from "../shared/cache.ts";
import { MessagePreview } from "../shared/message-preview.tsx";
import { Field } from "../shared/problems/field.tsx";
import { LABELS } from "../shared/problems/fields.ts";
import { dataFieldsOf, sampleOf } from "../shared/sources.ts";
import { FormatFields } from "./format-fields.tsx";
import { KindPicker } from "./kind-picker.tsx";
import { Prose } from "./prose.tsx";
import { ofKind, POSTS, type TabProps } from "./settings-draft.ts";

const VARIABLES = ["title", "excerpt", "link", "author", "categories", "tags", "hashtags", "site"];
const UTM_PARAMETERS = ["source", "medium", "campaign", "term", "content"] as const;

export function MessageTab(props: TabProps): ReactElement {
  const { connection, integration, settings, kind } = props;
  const { titleCard } = settings;
  const isPosts = kind === POSTS;
  const preview = useRead<Preview>(
    "/preview",
    { connectionId: connection.id, ...(isPosts ? postTrial(props) : eventTrial(props)) },
    { debounceMs: TYPING_PAUSE_MS },
  );

  return (
    <>
      <KindPicker {...props} />
      {integration.takesTemplate && <TemplateField {...props} />}
      <MessagePreview from={preview} />
      {isPosts && !integration.ignoredSettings.includes("titleCard") && (
        <ToggleControl
          label={LABELS.titleCard}
          help={integration.fixedSettings.titleCard}
          disabled={integration.fixedSettings.titleCard !== undefined}
          checked={titleCard ?? false}
          onChange={(isOn) => props.set({ titleCard: isOn || null })}
        />
      )}
      {isPosts && <FormatFields {...props} />}
      {integration.capabilities.includes("adapt") && <WriterFields {...props} />}
      {isPosts && integration.takesUtm && <LanguageAndTracking {...props} />}
    </>
  );
}

function postTrial({ settings }: TabProps): object {
  const { events, template, ai, locale, utm, titleCard } = settings;
  const { gallery, video, thread, linkPlacement, fullPost } = settings;
  const formats = { gallery, video, thread, linkPlacement, fullPost };
  return { settings: { events, template, ai, locale, utm, titleCard, ...formats } };
}

/** A made-up event, in which each field holds its own label. */
function eventTrial(props: TabProps): object {
  const { connection, kind } = props;
  const { own, sources } = ofKind(props);
  const { mapping } = connection.eventSettings[kind] ?? {};
  const byEvent = { [kind]: { mapping, template: own.template } };
  return { type: kind, data: sampleOf(sources), settings: { events: [kind], byEvent } };
}

function TemplateField(props: TabProps): ReactElement {
  const { own, setOwn, path, sources } = ofKind(props);
  const variables =
    props.kind === POSTS
      ? [...VARIABLES, ...page.taxonomies.map(({ field }) => field)]
      : [...dataFieldsOf(sources).map(({ value }) => value), "site"];
  const help = sprintf(
    /* translators: %s: a list of template variables. */
    __("Leave it empty for the built-in wording. You can use %s.", "crier"),
    [...new Set(variables)].map((name) => `\`{{ ${name} }}\``).join(" "),
  );
  return (
    <Field name={`${path}.template`}>
      <TextareaControl
        label={LABELS.template}
        help={<Prose text={help} />}
        rows={3}
        value={own.template ?? ""}
        onChange={(text) => setOwn({ template: text || null })}
      />
    </Field>
  );
}

function LanguageAndTracking({ settings: { locale, utm }, set }: TabProps): ReactElement {
  return (
    <details>
      <summary>{__("Language and link tracking", "crier")}</summary>
      <div className="crier-fields">
        <Field name="settings.locale">
          <TextControl
            label={LABELS.locale}
            placeholder={__("The post's own", "crier")}
            value={locale ?? ""}
            onChange={(text) => set({ locale: text || null })}
          />
        </Field>
        {UTM_PARAMETERS.map((name) => (
          <Field name={`settings.utm.${name}`} key={name} label={`utm_${name}`}>
            <TextControl
              label={`utm_${name}`}
              value={utm?.[name] ?? ""}
              onChange={(text) => set({ utm: { ...utm, [name]: text || undefined } })}
            />
          </Field>
        ))}
      </div>
    </details>
  );
}

function aiHelp(hasModel: boolean, hasTemplate: boolean): string {
  if (!hasModel)
    return __("No AI model is set up. Whoever runs your Crier service can add one.", "crier");
  return hasTemplate
    ? __("Its words then replace your template, which is used only if the model fails.", "crier")
    : __("If you write a template, that is used instead.", "crier");
}

function WriterFields({ integration, settings, set }: TabProps): ReactElement {
  const hasTemplate = Boolean(settings.template?.trim());
  const isOptIn = hasTemplate || Boolean(settings.fullPost);
  const usesAi = settings.ai ?? !isOptIn;
  return (
    <>
      <ToggleControl
        label={LABELS.ai}
        help={aiHelp(integration.hasModel, hasTemplate)}
        checked={usesAi}
        // Only `true` sets a template aside, so it is kept for an owner who has one before them.
        onChange={(isOn) => set({ ai: isOn && (isOptIn || null) })}
      />
      {usesAi && (
        <TextControl
          label={LABELS.tone}
          placeholder={__("Warm and brief, with no emoji", "crier")}
          maxLength={300}
          value={settings.tone ?? ""}
          onChange={(text) => set({ tone: text || null })}
        />
      )}
      <ToggleControl
        label={LABELS.approval}
        help={integration.fixedSettings.approval}
        disabled={integration.fixedSettings.approval !== undefined}
        checked={settings.approval ?? false}
        onChange={(approval) => set({ approval })}
      />
    </>
  );
}
