// Every screen of the console. A new one needs only a line here.
import {
  mdiAccountKeyOutline,
  mdiBellOutline,
  mdiCalendarMonthOutline,
  mdiCogOutline,
  mdiFileDocumentOutline,
  mdiPulse,
  mdiRss,
  mdiShareVariantOutline,
  mdiWeb,
} from "@mdi/js";
import type { ComponentType } from "react";
import { ActivityScreen } from "../wordpress/screens/activity/activity-screen.tsx";
import { CalendarScreen } from "../wordpress/screens/calendar/calendar-screen.tsx";
import { ChannelsScreen } from "../wordpress/screens/channels/channels-screen.tsx";
import { AccessScreen } from "./screens/access.tsx";
import { AlertsScreen } from "./screens/alerts.tsx";
import { PostsScreen } from "./screens/posts.tsx";
import { SettingsScreen } from "./screens/settings.tsx";
import { SitesScreen } from "./screens/sites.tsx";
import { SourcesScreen } from "./screens/sources/sources.tsx";
import type { Session } from "./session.ts";

export interface ScreenProps {
  session: Session;
}

export interface Screen {
  /** As in `?screen=`. */
  name: string;
  title: string;
  icon: string;
  View: ComponentType<ScreenProps>;
  isForAdmins?: true;
}

/** The first is the one to start on. */
export const SITE_SCREENS: Screen[] = [
  { name: "activity", title: "Activity", icon: mdiPulse, View: ActivityScreen },
  { name: "calendar", title: "Calendar", icon: mdiCalendarMonthOutline, View: CalendarScreen },
  { name: "posts", title: "Posts", icon: mdiFileDocumentOutline, View: PostsScreen },
  {
    name: "channels",
    title: "Channels",
    icon: mdiShareVariantOutline,
    View: ChannelsScreen,
    isForAdmins: true,
  },
  { name: "sources", title: "Sources", icon: mdiRss, View: SourcesScreen, isForAdmins: true },
  {
    name: "access",
    title: "Access",
    icon: mdiAccountKeyOutline,
    View: AccessScreen,
    isForAdmins: true,
  },
  {
    name: "settings",
    title: "Settings",
    icon: mdiCogOutline,
    View: SettingsScreen,
    isForAdmins: true,
  },
];

export const OPERATOR_SCREENS: Screen[] = [
  { name: "sites", title: "Sites", icon: mdiWeb, View: SitesScreen },
  { name: "alerts", title: "Alerts", icon: mdiBellOutline, View: AlertsScreen },
  { name: "access", title: "Access", icon: mdiAccountKeyOutline, View: AccessScreen },
];
