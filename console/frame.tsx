import { mdiArrowLeft } from "@mdi/js";
import { Button, Icon } from "@wordpress/components";
import type { ReactElement, ReactNode } from "react";
import { Empty, Loaded, Message, OutcomeMessage } from "../wordpress/screens/shared/feedback.tsx";
import { useAction } from "../wordpress/screens/shared/hooks.ts";
import { TroubleWatch, useTrouble } from "../wordpress/screens/shared/trouble.ts";
import { OPERATOR_SCREENS, type Screen, SITE_SCREENS } from "./navigation.ts";
import { askedScreen, crierPage, openedSiteId, screenUrl } from "./place.ts";
import { ROLE_NAMES, type Session, signOut } from "./session.ts";
import { hostOf, type OwnSite, useSite } from "./site.ts";

interface FrameProps {
  session: Session;
  /** Why a sign-in link did not work, in a browser that was signed in already. */
  problem?: string;
}

export function Frame(props: FrameProps): ReactElement {
  const { session } = props;
  return session.role === "operator" && !openedSiteId ? (
    <Layout {...props} screens={OPERATOR_SCREENS} place="All sites">
      {({ View }) => <View session={session} />}
    </Layout>
  ) : (
    <SiteFrame {...props} />
  );
}

function SiteFrame(props: FrameProps): ReactElement {
  const { session } = props;
  const isAdmin = session.role === "admin" || session.role === "operator";
  Object.assign(crierPage, { canConfigure: isAdmin, canApprove: session.role !== "viewer" });
  const loading = useSite();
  const { site } = loading.data ?? {};
  return (
    <Layout
      {...props}
      screens={SITE_SCREENS.filter(({ isForAdmins }) => isAdmin || !isForAdmins)}
      place={site?.name}
      counts={{ activity: useTrouble().data?.count }}
      heading={
        <>
          {session.role === "operator" && (
            <a className="console-back" href={location.pathname}>
              <Icon path={mdiArrowLeft} /> All sites
            </a>
          )}
          {site && (
            <p className="console-site">
              <strong dir="auto">{site.name}</strong> <span>{hostOf(site.url)}</span>
            </p>
          )}
        </>
      }
    >
      {({ View }) => (
        <Loaded from={site ? { ...loading, error: undefined } : loading}>
          {(own) => (
            <>
              <Limits {...own} />
              <View session={session} />
              <TroubleWatch />
            </>
          )}
        </Loaded>
      )}
    </Layout>
  );
}

function Limits({ site: { suspended, capsReached } }: OwnSite): ReactElement | null {
  if (!suspended && capsReached.length === 0) return null;
  const held = capsReached.includes("messages")
    ? "messages, so posts"
    : "X’s charges, so posts to X";
  return (
    <Message status="warning">
      {suspended
        ? "This site is suspended. Its posts are held until the operator resumes it."
        : `This site has reached its cap on ${held} are held until next month or a higher cap.`}
    </Message>
  );
}

interface LayoutProps extends FrameProps {
  screens: Screen[];
  place?: string;
  heading?: ReactNode;
  /** By screen, how many things there need a person. */
  counts?: Record<string, number | undefined>;
  children(screen: Screen): ReactNode;
}

function Layout(props: LayoutProps): ReactElement {
  const { session, problem, screens, place, heading, counts = {}, children } = props;
  const shown = screens.find(({ name }) => name === (askedScreen ?? name));
  const title = shown?.title ?? "No such page";
  const leaving = useAction();
  return (
    <div className="console-frame">
      <title>{[title, place, "Crier"].filter(Boolean).join(" · ")}</title>
      <header className="console-side">
        <a className="console-skip" href="#main">
          Skip to the content
        </a>
        <a className="console-brand" href={location.pathname}>
          <img src="icon.svg" alt="" width={28} height={28} /> Crier
        </a>
        <div className="console-place">{heading}</div>
        <nav aria-label="Screens">
          {screens.map((screen) => (
            <a
              key={screen.name}
              href={screenUrl(screen.name)}
              aria-current={screen === shown ? "page" : undefined}
            >
              <Icon path={screen.icon} />
              {screen.title}
              {Boolean(counts[screen.name]) && (
                <span className="console-count">
                  {counts[screen.name]}
                  <span className="screen-reader-text"> to answer</span>
                </span>
              )}
            </a>
          ))}
        </nav>
        <div className="console-user">
          <span dir="auto">
            {[session.name, ROLE_NAMES[session.role]].filter(Boolean).join(" · ")}
          </span>
          <Button onClick={() => leaving.run(signOut)}>Sign out</Button>
        </div>
      </header>
      <main id="main" className="crier-page" tabIndex={-1}>
        <div className="crier crier-stack">
          <h1>{title}</h1>
          {problem && (
            <Message status="warning">{problem} You are still signed in as before.</Message>
          )}
          <OutcomeMessage outcome={leaving.outcome} />
          {shown ? (
            children(shown)
          ) : (
            <Empty>There is no such page, or your role may not open it.</Empty>
          )}
        </div>
      </main>
    </div>
  );
}
