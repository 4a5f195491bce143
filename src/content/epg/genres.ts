/** Category names to the content nibbles of EN 300 468, 6.2.9. */

/** By both nibbles. The first name is the one to offer; the rest are what listings also call it. */
const NAMES: [number, string][] = [
  [0x10, "Movie|movies|film|films|drama|series|serie|spielfilm|serial|película|ταινία|فيلم|مسلسل"],
  [0x11, "Thriller|detective|crime|crime drama|mystery|krimi|giallo|kryminał"],
  [0x12, "Adventure|western|war|action|avventura|azione"],
  [0x13, "Science fiction|sci-fi|fantasy|horror|fantascienza"],
  [0x14, "Comedy|sitcom|commedia|komödie|comédie|comedia|komedia|κωμωδία"],
  [0x15, "Soap|melodrama|folkloric|telenovela"],
  [0x16, "Romance"],
  [0x17, "Historical drama|historical movie"],
  [0x18, "Adult|adult movie|erotic"],
  [0x20, "News|current affairs|notizie|telegiornale|nachrichten|journal|noticias|wiadomości|ειδήσεις|أخبار"],
  [0x21, "Weather|weather report|meteo|météo|wetter|pogoda"],
  [0x22, "News magazine|newsmagazine"],
  [0x23, "Documentary|documentario|documentaire|documental|dokumentation|dokument|ντοκιμαντέρ|وثائقي"],
  [0x24, "Discussion|interview|debate"],
  [0x30, "Entertainment|show|reality|intrattenimento|unterhaltung|divertissement|rozrywka|ψυχαγωγία"],
  [0x31, "Game show|quiz|contest|teleturniej"],
  [0x32, "Variety|variety show|varietà"],
  [0x33, "Talk show|talk"],
  [0x40, "Sports|sport|deportes|αθλητικά|رياضة"],
  [0x41, "Sports event|special events"],
  [0x42, "Sports magazine|sports magazines"],
  [0x43, "Football|soccer|calcio|fußball|fútbol|piłka nożna|ποδόσφαιρο"],
  [0x44, "Tennis|squash"],
  [0x45, "Team sports|basketball|rugby|volleyball|handball|cricket|baseball"],
  [0x46, "Athletics"],
  [0x47, "Motor sport|motorsport|motorsports"],
  [0x48, "Water sport|swimming"],
  [0x49, "Winter sports|skiing"],
  [0x4a, "Equestrian"],
  [0x4b, "Martial sports|boxing"],
  [0x50, "Children|children's|kids|youth|bambini|ragazzi|kinder|jeunesse|infantil|dla dzieci|παιδικά|أطفال"],
  [0x51, "Pre-school"],
  [0x54, "School programmes"],
  [0x55, "Cartoons|cartoon|animation|animated|puppets|animazione"],
  [0x60, "Music|dance|musica|música|musik|musique|muzyka|μουσική|موسيقى"],
  [0x61, "Rock|pop"],
  [0x62, "Classical music|serious music"],
  [0x63, "Folk|traditional music"],
  [0x64, "Jazz"],
  [0x65, "Musical|opera"],
  [0x66, "Ballet"],
  [0x70, "Arts|art|culture|cultura|kultur|kultura"],
  [0x71, "Performing arts|theatre"],
  [0x72, "Fine arts"],
  [0x73, "Religion|religious|religione|religia"],
  [0x75, "Literature"],
  [0x7b, "Fashion"],
  [0x80, "Politics|social|political issues|politica|politik"],
  [0x81, "Magazine|magazines|reports"],
  [0x82, "Economics|business"],
  [0x83, "Biography|remarkable people"],
  [0x90, "Education|educational|science|factual|history"],
  [0x91, "Nature|animals|environment|natura"],
  [0x92, "Technology|natural sciences"],
  [0x93, "Medicine|physiology|psychology"],
  [0x94, "Foreign countries|expeditions"],
  [0x97, "Languages"],
  [0xa0, "Leisure|hobbies|leisure hobbies|lifestyle"],
  [0xa1, "Travel|tourism|viaggi"],
  [0xa2, "Handicraft"],
  [0xa3, "Motoring"],
  [0xa4, "Health|fitness|fitness and health"],
  [0xa5, "Cooking|food|cucina"],
  [0xa6, "Shopping|advertisement"],
  [0xa7, "Gardening"],
];

export const GENRE_NAMES: string[] = NAMES.map(([, names]) => names.split("|")[0]);

const GENRES = new Map(
  NAMES.flatMap(([genre, names]) => `${names}|${names.toLowerCase()}`.split("|").map((name) => [name, genre] as const)),
);

/** Of a name with several parts, such as "Movie / Drama", the first part that is known counts. */
export function genreOf(category: string): number | undefined {
  const exact = GENRES.get(category);
  if (exact) return exact;
  for (const part of category.toLowerCase().split(/[/,&(]/)) {
    const genre = GENRES.get(part.trim());
    if (genre) return genre;
  }
  return undefined;
}

/** The name of a genre, or else of the group that it is in. */
export function nameOfGenre(genre: number): string | undefined {
  const index = [genre, genre & 0xf0].map((each) => NAMES.findIndex(([known]) => known === each)).find((at) => at >= 0);
  return index === undefined ? undefined : GENRE_NAMES[index];
}
