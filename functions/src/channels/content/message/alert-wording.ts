/** What an alert says in Crier's own voice. The reason that follows is quoted as the log has it. */
export interface AlertWording {
  draft: string;
  privatePost: string;
  deletedConnection: string;
  failed(connection: string, subject: string): string;
  failedAdvice: string;
  unknown(connection: string, subject: string): string;
  unknownAdvice: string;
  disabled(connection: string): string;
  disabledAdvice: string;
  full(connection: string): string;
  fullAdvice: string;
  needsReconnect(connection: string): string;
  needsReconnectAdvice: string;
  expiring(connection: string): string;
  expiringAdvice(date: string): string;
  flood(posts: number, minutes: number): string;
  floodAdvice: string;
  keyRevoked: string;
  keyRevokedAdvice: string;
  parked: string;
  parkedAdvice: string;
  unhealthy(connection: string): string;
  notRemoved(connection: string): string;
  removalFlood(posts: number, minutes: number): string;
  undelivered(connection: string): string;
  sourceFailing(source: string): string;
  unfamiliarFeed(source: string): string;
  aiStopped: string;
  aiStoppedAdvice: string;
  messageCap(count: number): string;
  chargeCap(usd: string): string;
  capAdvice: string;
  /** In place of a post's title, for the operator. */
  message: string;
  seeConsole: string;
  linkAdvice: string;
}

const en: AlertWording = {
  draft: "a draft",
  privatePost: "a post that is now private",
  deletedConnection: "A deleted connection",
  failed: (connection, subject) => `${connection} did not get ${subject}`,
  failedAdvice: "It can be replayed.",
  unknown: (connection, subject) => `${connection} may or may not have got ${subject}`,
  unknownAdvice: "Look for it there, then resend it or mark it as sent.",
  disabled: (connection) => `${connection} has been disabled`,
  disabledAdvice: "Posts are held until it is fixed.",
  full: (connection) => `${connection} can hold no more messages`,
  fullAdvice: "New ones are skipped. Put it back into service, then replay what it missed.",
  needsReconnect: (connection) => `${connection} must be connected again`,
  needsReconnectAdvice: "Posts are held until then.",
  expiring: (connection) => `${connection} expires soon`,
  expiringAdvice: (date) =>
    `Access expires on ${date} and cannot be renewed automatically. Connect it again before then.`,
  flood: (posts, minutes) => `More than ${posts} posts in ${minutes} minutes: the rest are held`,
  floodAdvice: "Many posts were announced at once. Release or discard the held ones.",
  keyRevoked: "Messages from a revoked key are held",
  keyRevokedAdvice: "Check them, then send or cancel them.",
  parked: "An event could not be sent anywhere",
  parkedAdvice: "Crier failed on this event again and again. Tell the operator, then replay it.",
  unhealthy: (connection) => `${connection} failed its daily check`,
  notRemoved: (connection) => `A message on ${connection} must be removed by hand`,
  removalFlood: (posts, minutes) =>
    `More than ${posts} posts withdrawn in ${minutes} minutes: further removals are held`,
  undelivered: (connection) => `A message from ${connection} did not reach its recipient`,
  sourceFailing: (source) => `No posts are arriving from ${source}`,
  unfamiliarFeed: (source) => `All of ${source} looks new, so its posts are held`,
  aiStopped: "AI has stopped writing your posts",
  aiStoppedAdvice: "Templates are used in its place. Tell the operator.",
  messageCap: (count) => `This month's cap of ${count} messages has been reached`,
  chargeCap: (usd) => `This month's cap of $${usd} in charges has been reached`,
  capAdvice: "Further posts are held until next month, or until the operator raises the cap.",
  message: "a message",
  seeConsole: "The console has the details.",
  linkAdvice:
    "The account's owner can do that with this link, which needs no login and works once.",
};

const de: AlertWording = {
  draft: "einen Entwurf",
  privatePost: "einen inzwischen privaten Beitrag",
  deletedConnection: "Eine gelöschte Verbindung",
  failed: (connection, subject) => `${connection} hat ${subject} nicht erhalten`,
  failedAdvice: "Die Nachricht kann erneut gesendet werden.",
  unknown: (connection, subject) => `Unklar, ob ${connection} ${subject} erhalten hat`,
  unknownAdvice: "Bitte dort nachsehen und dann erneut senden oder als gesendet markieren.",
  disabled: (connection) => `${connection} wurde deaktiviert`,
  disabledAdvice: "Bis zur Behebung werden Beiträge zurückgehalten.",
  full: (connection) => `${connection} kann keine weiteren Nachrichten zurückhalten`,
  fullAdvice:
    "Neue werden übersprungen. Bitte die Verbindung wieder in Betrieb nehmen und Verpasstes erneut senden.",
  needsReconnect: (connection) => `${connection} muss neu verbunden werden`,
  needsReconnectAdvice: "Bis dahin werden Beiträge zurückgehalten.",
  expiring: (connection) => `${connection} läuft bald ab`,
  expiringAdvice: (date) =>
    `Der Zugriff endet am ${date} und lässt sich nicht automatisch verlängern. Bitte vorher neu verbinden.`,
  flood: (posts, minutes) =>
    `Mehr als ${posts} Beiträge in ${minutes} Minuten: Der Rest wird zurückgehalten`,
  floodAdvice: "Bitte die zurückgehaltenen Beiträge freigeben oder verwerfen.",
  keyRevoked: "Nachrichten eines widerrufenen Schlüssels werden zurückgehalten",
  keyRevokedAdvice: "Bitte prüfen und dann senden oder abbrechen.",
  parked: "Ein Ereignis konnte nirgendwohin gesendet werden",
  parkedAdvice:
    "Crier ist wiederholt daran gescheitert. Bitte den Betreiber informieren und dann erneut senden.",
  unhealthy: (connection) => `${connection} hat die tägliche Prüfung nicht bestanden`,
  notRemoved: (connection) => `Eine Nachricht auf ${connection} muss von Hand entfernt werden`,
  removalFlood: (posts, minutes) =>
    `Mehr als ${posts} Beiträge in ${minutes} Minuten zurückgezogen: Weitere Löschungen warten`,
  undelivered: (connection) =>
    `Eine Nachricht von ${connection} hat ihren Empfänger nicht erreicht`,
  sourceFailing: (source) => `Von ${source} kommen keine Beiträge an`,
  unfamiliarFeed: (source) => `In ${source} wirkt alles neu: Die Beiträge werden zurückgehalten`,
  aiStopped: "Die KI schreibt keine Texte mehr",
  aiStoppedAdvice: "Stattdessen werden Vorlagen verwendet. Bitte den Betreiber informieren.",
  messageCap: (count) => `Das Monatslimit von ${count} Nachrichten ist erreicht`,
  chargeCap: (usd) => `Das Monatslimit von ${usd} USD für Gebühren ist erreicht`,
  capAdvice:
    "Weitere Beiträge warten bis zum nächsten Monat oder bis der Betreiber das Limit erhöht.",
  message: "eine Nachricht",
  seeConsole: "Einzelheiten stehen in der Konsole.",
  linkAdvice:
    "Wem das Konto gehört, kann das mit diesem Link tun. Er braucht keine Anmeldung bei Crier und gilt einmal.",
};

const es: AlertWording = {
  draft: "un borrador",
  privatePost: "una entrada que ahora es privada",
  deletedConnection: "Una conexión eliminada",
  failed: (connection, subject) => `${connection} no recibió ${subject}`,
  failedAdvice: "Se puede volver a enviar.",
  unknown: (connection, subject) => `No se sabe si ${connection} recibió ${subject}`,
  unknownAdvice: "Compruébalo allí y después reenvía el mensaje o márcalo como enviado.",
  disabled: (connection) => `Se ha desactivado ${connection}`,
  disabledAdvice: "Las entradas quedan retenidas hasta que se corrija.",
  full: (connection) => `${connection} no puede retener más mensajes`,
  fullAdvice:
    "Los nuevos se omiten. Vuelve a activar la conexión y después reenvía lo que se perdió.",
  needsReconnect: (connection) => `Hay que volver a conectar ${connection}`,
  needsReconnectAdvice: "Hasta entonces, las entradas quedan retenidas.",
  expiring: (connection) => `${connection} caduca pronto`,
  expiringAdvice: (date) =>
    `El acceso caduca el ${date} y no se puede renovar automáticamente. Vuelve a conectarlo antes.`,
  flood: (posts, minutes) =>
    `Más de ${posts} entradas en ${minutes} minutos: el resto queda retenido`,
  floodAdvice: "Libera o descarta las entradas retenidas.",
  keyRevoked: "Los mensajes de una clave revocada quedan retenidos",
  keyRevokedAdvice: "Revísalos y después envíalos o cancélalos.",
  parked: "No se pudo enviar un evento a ningún canal",
  parkedAdvice: "Crier falló varias veces con este evento. Avisa al operador y después reenvíalo.",
  unhealthy: (connection) => `${connection} no superó la comprobación diaria`,
  notRemoved: (connection) => `Hay que eliminar a mano un mensaje en ${connection}`,
  removalFlood: (posts, minutes) =>
    `Más de ${posts} entradas retiradas en ${minutes} minutos: el resto de eliminaciones queda retenido`,
  undelivered: (connection) => `Un mensaje de ${connection} no llegó a su destinatario`,
  sourceFailing: (source) => `No llegan entradas de ${source}`,
  unfamiliarFeed: (source) => `Todo parece nuevo en ${source}: sus entradas quedan retenidas`,
  aiStopped: "La IA ha dejado de redactar los textos",
  aiStoppedAdvice: "En su lugar se usan las plantillas. Avisa al operador.",
  messageCap: (count) => `Se ha alcanzado el límite mensual de ${count} mensajes`,
  chargeCap: (usd) => `Se ha alcanzado el límite mensual de ${usd} USD en cargos`,
  capAdvice:
    "Las demás entradas quedan retenidas hasta el mes que viene, o hasta que el operador suba el límite.",
  message: "un mensaje",
  seeConsole: "Los detalles están en la consola.",
  linkAdvice:
    "El titular de la cuenta puede hacerlo con este enlace, que no requiere iniciar sesión en Crier y sirve una sola vez.",
};

const fr: AlertWording = {
  draft: "un brouillon",
  privatePost: "un article désormais privé",
  deletedConnection: "Une connexion supprimée",
  failed: (connection, subject) => `${connection} n’a pas reçu ${subject}`,
  failedAdvice: "Le message peut être renvoyé.",
  unknown: (connection, subject) => `Impossible de savoir si ${connection} a reçu ${subject}`,
  unknownAdvice: "Vérifiez sur place, puis renvoyez le message ou marquez-le comme envoyé.",
  disabled: (connection) => `La connexion ${connection} a été désactivée`,
  disabledAdvice: "Les articles sont retenus tant que le problème n’est pas corrigé.",
  full: (connection) => `${connection} ne peut plus retenir de messages`,
  fullAdvice:
    "Les nouveaux sont ignorés. Remettez la connexion en service, puis renvoyez ce qu’elle a manqué.",
  needsReconnect: (connection) => `Il faut reconnecter ${connection}`,
  needsReconnectAdvice: "D’ici là, les articles sont retenus.",
  expiring: (connection) => `${connection} expire bientôt`,
  expiringAdvice: (date) =>
    `L’accès expire le ${date} et ne peut pas être renouvelé automatiquement. Reconnectez-le avant cette date.`,
  flood: (posts, minutes) =>
    `Plus de ${posts} articles en ${minutes} minutes : les autres sont retenus`,
  floodAdvice: "Libérez ou écartez les articles retenus.",
  keyRevoked: "Les messages d’une clé révoquée sont retenus",
  keyRevokedAdvice: "Vérifiez-les, puis envoyez-les ou annulez-les.",
  parked: "Un événement n’a pu être envoyé nulle part",
  parkedAdvice:
    "Crier a échoué plusieurs fois sur cet événement. Prévenez l’opérateur, puis renvoyez-le.",
  unhealthy: (connection) => `${connection} a échoué à la vérification quotidienne`,
  notRemoved: (connection) => `Un message sur ${connection} doit être supprimé à la main`,
  removalFlood: (posts, minutes) =>
    `Plus de ${posts} articles dépubliés en ${minutes} minutes : les autres suppressions sont retenues`,
  undelivered: (connection) => `Un message de ${connection} n’a pas atteint son destinataire`,
  sourceFailing: (source) => `Aucun article n’arrive de ${source}`,
  unfamiliarFeed: (source) => `Tout semble nouveau dans ${source} : ses articles sont retenus`,
  aiStopped: "L’IA ne rédige plus les textes",
  aiStoppedAdvice: "Les modèles sont utilisés à sa place. Prévenez l’opérateur.",
  messageCap: (count) => `Le plafond mensuel de ${count} messages est atteint`,
  chargeCap: (usd) => `Le plafond mensuel de ${usd} USD de frais est atteint`,
  capAdvice:
    "Les articles suivants sont retenus jusqu’au mois prochain, ou jusqu’à ce que l’opérateur relève le plafond.",
  message: "un message",
  seeConsole: "Les détails sont dans la console.",
  linkAdvice:
    "Le titulaire du compte peut le faire avec ce lien, valable une fois et sans connexion à Crier.",
};

export const ALERT_WORDING = { en, de, es, fr };
