// What shops write about stock, as lists for `words`.

export const DISCONTINUED = 'discontinued|снят с производства';

export const OUT_OF_STOCK =
  'out[ -]of[ -]stock|sold[ -]?out|(?:currently|temporarily|presently) (?:unavailable|not available)|no longer (?:available|for sale)|' +
  '^unavailable|^not available(?: online)?$|(?:item|product|listing) is (?:unavailable|not available(?! (?:for|in|to) ))|^no stock|' +
  'ausverkauft|vergriffen|nicht (?:mehr )?(?:verfügbar|lieferbar|erhältlich)|(?:en )?rupture(?: de stock|$)|épuisée?|indisponible|plus disponible|' +
  'agotad[oa]|sin (?:stock|existencias)|fuera de stock|no (?:está )?disponible|esgotad[oa]|indisponível|(?:sem|fora de) (?:estoque|stock)|' +
  'esaurit[oa]|non (?:è )?(?:più )?disponibile|uitverkocht|niet (?:meer )?(?:leverbaar|beschikbaar|verkrijgbaar)|' +
  'slutsåld|tillfälligt slut|udsolgt|utsolgt|loppuunmyyty|tilapäisesti loppu|niedostępny|wyprzedan[ey]|vyprodáno|vypredané|nedostupné|' +
  'elfogyott|stoc epuizat|indisponibil|tükendi|rasprodano|изчерпан*|распродан*|товар закончился|εξαντλήθηκε|μη διαθέσιμο|' +
  'غير متوفر|نفذت الكمية|ناموجود|אזל מהמלאי|在庫切れ|在庫なし|売り切れ|品切れ|完売|販売終了|在庫ありません|お取り扱いできません|' +
  '缺货|缺貨|[无没]货|[無沒]貨|售完|售罄|已下架|품절|판매종료|hết hàng|stok habis|สินค้าหมด|' +
  // Marketplaces and classified advertisements.
  '(?:listing|auction|bidding|sale|ad|advert|posting|offer) (?:has been|has|was|is)(?: now)? (?:ended|expired|closed|deleted|removed)|' +
  '(?:listing|auction) (?:ended|closed)|(?:item|lot|listing) (?:has been |has |was |is )?sold(?:$| on|[.!])|' +
  '(?:angebot|auktion) (?:wurde |ist )?(?:vom verkäufer )?beendet|(?:vente|annonce) (?:est )?(?:terminée|expirée)|' +
  '(?:publicación|anúncio|anuncio) (?:pausad|finalizad)[oa]|inserzione (?:è )?(?:terminata|scaduta)|снято с публикации';

/** These say so only as a whole line, and where nothing can be bought: "Sold" also labels a count. */
export const NOT_FOR_SALE =
  '^(?:sold|ended|expired|verkauft|vendue?|vendid[oa]|vendut[oa]|verkocht|såld|sprzedane|продано|coming soon)!?$|' +
  '(?:notify|e-?mail|alert|tell) me when|(?:^|join the )wait ?list|benachrichtigen, (?:wenn|sobald)|prévenez-moi|av[ií]s[ae]-?me|avvisami|сообщить о поступлении';

export const PRE_ORDER = 'pre-?order|vorbestell*|précommande*|preventa|pré-venda|preordin*|предзаказ';

export const BACK_ORDER = 'back-?order*|под заказ|su ordinazione';

export const IN_STOCK =
  'in[ -]stock|(?:auf|am) lager|lagernd|sofort (?:lieferbar|verfügbar)|vorrätig|en stock|en existencias?|em estoque|em stock|disponibile|(?:op|in) voorraad|' +
  'i lager|på lager|varastossa|w magazynie|na stanie|skladem|skladom|na sklade|raktáron|készleten|[îi]n stoc|stokta|в наличии|в наявності|' +
  '在庫あり|有货|有貨|còn hàng|có hàng';

/** Words that deny what follows them. */
export const NEGATION =
  "not?|none|nothing|never|[a-z]{2,5}n['’]t|zero|nicht|nichts|kein*|pas|plus|aucune?|non?|nada|não|nenhum*|sem|sin|niet|geen|" +
  'inte|ej|ikke|ingen|slut|tomt|ei|loppu|nie|brak|není|nejsou|nemáme|nincs*|nem|nu este|nu|не|нет|немає|нема|không|chưa|没|沒|無|无|不';

/** The same, after it. */
export const NEGATION_AFTER =
  'no|none|false|nein|non|não|nee|nej|nei|ei|nie|ne|nem|yok*|değil*|kalmadı|bulunm[au]*|нет|немає|ні|0';

/** Words that put what follows them in the future. */
export const FUTURE =
  'soon|shortly|will|expected|due|estimated|next|bald|demnächst|kürze|voraussichtlich|ab|erst|bientôt|prochainement|sera|pronto|próximamente|estará|' +
  'breve|brevemente|presto|prossimamente|tornerà|binnenkort|verwacht|snart|åter|kommer|forventes|pian|tulossa|wkrótce|niedługo|będzie|' +
  'brzy|bude|čoskoro|hamarosan|curând|yakında|скоро|будет|ожидается|незабаром|буде|очікується|sắp|即将|即將|预计|預計|まもなく';

/** Words that start a date or a wait, as in "in stock on 5 May". */
export const FROM_DATE =
  'on|in|from|by|within|after|ab|am|le|dans|sous|à partir du|el|en|a partir del?|em|dal|tra|fra|vanaf|over|från|om|od|za|через|с|з';

/** Words that make a phrase a condition or a near miss: "when in stock", "almost sold out". */
export const HEDGE =
  'when|if|once|while|until|before|almost|nearly|wenn|sobald|falls|solange|fast|quand|lorsque|dès|presque|cuando|casi|quando|quase|quasi|' +
  'zodra|wanneer|bijna|när|når|nästan|gdy|kiedy|prawie|až|když|téměř|когда|если|почти|коли|майже';
