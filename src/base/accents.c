/* Canonical composition, as Unicode defines it for the Basic Multilingual Plane. */
#include "base/accents.h"

#include <stddef.h>

#include "base/error.h"

/* In the order of the marks. Each letter that takes the mark is followed by the letter that they make. */
static const struct {
    uint16_t mark;
    const uint_least16_t *pairs;
} marks[] = {
    {0x0300, u"AÀEÈIÌNǸOÒUÙWẀYỲaàeèiìnǹoòuùwẁyỳ\u00A8\u1FEDÂẦÊỀÔỒÜǛâầêềôồüǜĂẰăằĒḔēḕŌṐōṑƠỜơờƯỪưừΑᾺΕῈΗῊΙῚΟῸΥῪΩῺαὰ"
             u"εὲηὴιὶοὸυὺωὼϊῒϋῢЕЀИЍеѐиѝἀἂἁἃἈἊἉἋἐἒἑἓἘἚἙἛἠἢἡἣἨἪἩἫἰἲἱἳἸἺἹἻὀὂὁὃὈὊὉὋὐὒὑὓὙὛὠὢὡὣὨὪὩὫ\u1FBF\u1FCD"
             u"\u1FFE\u1FDD"},
    {0x0301, u"AÁCĆEÉGǴIÍKḰLĹMḾNŃOÓPṔRŔSŚUÚWẂYÝZŹaácćeégǵiíkḱlĺmḿnńoópṕrŕsśuúwẃyýzź\u00A8\u0385ÂẤÅǺÆǼÇḈÊẾÏḮÔỐÕṌ"
             u"ØǾÜǗâấåǻæǽçḉêếïḯôốõṍøǿüǘĂẮăắĒḖēḗŌṒōṓŨṸũṹƠỚơớƯỨưứΑΆΕΈΗΉΙΊΟΌΥΎΩΏαάεέηήιίοόυύωώϊΐϋΰϒϓГЃКЌгѓкќἀἄἁἅἈἌ"
             u"ἉἍἐἔἑἕἘἜἙἝἠἤἡἥἨἬἩἭἰἴἱἵἸἼἹἽὀὄὁὅὈὌὉὍὐὔὑὕὙὝὠὤὡὥὨὬὩὭ\u1FBF\u1FCE\u1FFE\u1FDE"},
    {0x0302, u"AÂCĈEÊGĜHĤIÎJĴOÔSŜUÛWŴYŶZẐaâcĉeêgĝhĥiîjĵoôsŝuûwŵyŷzẑẠẬạậẸỆẹệỌỘọộ"},
    {0x0303, u"AÃEẼIĨNÑOÕUŨVṼYỸaãeẽiĩnñoõuũvṽyỹÂẪÊỄÔỖâẫêễôỗĂẴăẵƠỠơỡƯỮưữ"},
    {0x0304, u"AĀEĒGḠIĪOŌUŪYȲaāeēgḡiīoōuūyȳÄǞÆǢÕȬÖȪÜǕäǟæǣõȭöȫüǖǪǬǫǭȦǠȧǡȮȰȯȱΑᾹΙῙΥῩαᾱιῑυῡИӢУӮиӣуӯḶḸḷḹṚṜṛṝ"},
    {0x0306, u"AĂEĔGĞIĬOŎUŬaăeĕgğiĭoŏuŭȨḜȩḝΑᾸΙῘΥῨαᾰιῐυῠАӐЕӖЖӁИЙУЎаӑеӗжӂийуўẠẶạặ"},
    {0x0307, u"AȦBḂCĊDḊEĖFḞGĠHḢIİMṀNṄOȮPṖRṘSṠTṪWẆXẊYẎZŻaȧbḃcċdḋeėfḟgġhḣmṁnṅoȯpṗrṙsṡtṫwẇxẋyẏzżŚṤśṥŠṦšṧſẛṢṨṣṩ"},
    {0x0308, u"AÄEËHḦIÏOÖUÜWẄXẌYŸaäeëhḧiïoötẗuüwẅxẍyÿÕṎõṏŪṺūṻΙΪΥΫιϊυϋϒϔІЇАӒЕЁЖӜЗӞИӤОӦУӰЧӴЫӸЭӬаӓеёжӝзӟиӥоӧуӱчӵыӹ"
             u"эӭіїӘӚәӛӨӪөӫ"},
    {0x0309, u"AẢEẺIỈOỎUỦYỶaảeẻiỉoỏuủyỷÂẨÊỂÔỔâẩêểôổĂẲăẳƠỞơởƯỬưử"},
    {0x030A, u"AÅUŮaåuůwẘyẙ"},
    {0x030B, u"OŐUŰoőuűУӲуӳ"},
    {0x030C, u"AǍCČDĎEĚGǦHȞIǏKǨLĽNŇOǑRŘSŠTŤUǓZŽaǎcčdďeěgǧhȟiǐjǰkǩlľnňoǒrřsštťuǔzžÜǙüǚƷǮʒǯ"},
    {0x030F, u"AȀEȄIȈOȌRȐUȔaȁeȅiȉoȍrȑuȕѴѶѵѷ"},
    {0x0311, u"AȂEȆIȊOȎRȒUȖaȃeȇiȋoȏrȓuȗ"},
    {0x0313, u"ΑἈΕἘΗἨΙἸΟὈΩὨαἀεἐηἠιἰοὀρῤυὐωὠ"},
    {0x0314, u"ΑἉΕἙΗἩΙἹΟὉΡῬΥὙΩὩαἁεἑηἡιἱοὁρῥυὑωὡ"},
    {0x031B, u"OƠUƯoơuư"},
    {0x0323, u"AẠBḄDḌEẸHḤIỊKḲLḶMṂNṆOỌRṚSṢTṬUỤVṾWẈYỴZẒaạbḅdḍeẹhḥiịkḳlḷmṃnṇoọrṛsṣtṭuụvṿwẉyỵzẓƠỢơợƯỰưự"},
    {0x0324, u"UṲuṳ"},
    {0x0325, u"AḀaḁ"},
    {0x0326, u"SȘTȚsștț"},
    {0x0327, u"CÇDḐEȨGĢHḨKĶLĻNŅRŖSŞTŢcçdḑeȩgģhḩkķlļnņrŗsştţ"},
    {0x0328, u"AĄEĘIĮOǪUŲaąeęiįoǫuų"},
    {0x032D, u"DḒEḘLḼNṊTṰUṶdḓeḙlḽnṋtṱuṷ"},
    {0x032E, u"HḪhḫ"},
    {0x0330, u"EḚIḬUṴeḛiḭuṵ"},
    {0x0331, u"BḆDḎKḴLḺNṈRṞTṮZẔbḇdḏhẖkḵlḻnṉrṟtṯzẕ"},
    {0x0338, u"<\u226E=\u2260>\u226F\u2190\u219A\u2192\u219B\u2194\u21AE\u21D0\u21CD\u21D2\u21CF\u21D4\u21CE"
             u"\u2203\u2204\u2208\u2209\u220B\u220C\u2223\u2224\u2225\u2226\u223C\u2241\u2243\u2244\u2245\u2247"
             u"\u2248\u2249\u224D\u226D\u2261\u2262\u2264\u2270\u2265\u2271\u2272\u2274\u2273\u2275\u2276\u2278"
             u"\u2277\u2279\u227A\u2280\u227B\u2281\u227C\u22E0\u227D\u22E1\u2282\u2284\u2283\u2285\u2286\u2288"
             u"\u2287\u2289\u2291\u22E2\u2292\u22E3\u22A2\u22AC\u22A8\u22AD\u22A9\u22AE\u22AB\u22AF\u22B2\u22EA"
             u"\u22B3\u22EB\u22B4\u22EC\u22B5\u22ED"},
    {0x0342, u"\u00A8\u1FC1αᾶηῆιῖυῦωῶϊῗϋῧἀἆἁἇἈἎἉἏἠἦἡἧἨἮἩἯἰἶἱἷἸἾἹἿὐὖὑὗὙὟὠὦὡὧὨὮὩὯ\u1FBF\u1FCF\u1FFE\u1FDF"},
    {0x0345, u"ΑᾼΗῌΩῼάᾴήῄαᾳηῃωῳώῴἀᾀἁᾁἂᾂἃᾃἄᾄἅᾅἆᾆἇᾇἈᾈἉᾉἊᾊἋᾋἌᾌἍᾍἎᾎἏᾏἠᾐἡᾑἢᾒἣᾓἤᾔἥᾕἦᾖἧᾗἨᾘἩᾙἪᾚἫᾛἬᾜἭᾝἮᾞἯᾟὠᾠὡᾡὢᾢὣᾣὤᾤὥᾥὦᾦ"
             u"ὧᾧὨᾨὩᾩὪᾪὫᾫὬᾬὭᾭὮᾮὯᾯὰᾲὴῂὼῲᾶᾷῆῇῶῷ"},
    {0x0653, u"\u0627\u0622"},
    {0x0654, u"\u0627\u0623\u0648\u0624\u064A\u0626\u06C1\u06C2\u06D2\u06D3\u06D5\u06C0"},
    {0x0655, u"\u0627\u0625"},
    {0x093C, u"\u0928\u0929\u0930\u0931\u0933\u0934"},
    {0x09BE, u"\u09C7\u09CB"},
    {0x09D7, u"\u09C7\u09CC"},
    {0x0B3E, u"\u0B47\u0B4B"},
    {0x0B56, u"\u0B47\u0B48"},
    {0x0B57, u"\u0B47\u0B4C"},
    {0x0BBE, u"\u0BC6\u0BCA\u0BC7\u0BCB"},
    {0x0BD7, u"\u0B92\u0B94\u0BC6\u0BCC"},
    {0x0C56, u"\u0C46\u0C48"},
    {0x0CC2, u"\u0CC6\u0CCA"},
    {0x0CD5, u"\u0CBF\u0CC0\u0CC6\u0CC7\u0CCA\u0CCB"},
    {0x0CD6, u"\u0CC6\u0CC8"},
    {0x0D3E, u"\u0D46\u0D4A\u0D47\u0D4B"},
    {0x0D57, u"\u0D46\u0D4C"},
    {0x0DCA, u"\u0DD9\u0DDA\u0DDC\u0DDD"},
    {0x0DCF, u"\u0DD9\u0DDC"},
    {0x0DDF, u"\u0DD9\u0DDE"},
    {0x102E, u"\u1025\u1026"},
    {0x1B35, u"\u1B05\u1B06\u1B07\u1B08\u1B09\u1B0A\u1B0B\u1B0C\u1B0D\u1B0E\u1B11\u1B12\u1B3A\u1B3B\u1B3C\u1B3D"
             u"\u1B3E\u1B40\u1B3F\u1B41\u1B42\u1B43"},
    {0x3099, u"うゔかがきぎくぐけげこごさざしじすずせぜそぞただちぢつづてでとどはばひびふぶへべほぼゝゞウヴカガ"
             u"キギクグケゲコゴサザシジスズセゼソゾタダチヂツヅテデトドハバヒビフブヘベホボワヷヰヸヱヹヲヺヽヾ"},
    {0x309A, u"はぱひぴふぷへぺほぽハパヒピフプヘペホポ"}};

/* A syllable is a first consonant, a vowel and perhaps a last consonant, and its code is reckoned from theirs. */
enum {
    FIRST_CONSONANTS = 0x1100,
    VOWELS = 0x1161,
    NO_LAST_CONSONANT = 0x11A7,
    SYLLABLES = 0xAC00,
    FIRST_COUNT = 19,
    VOWEL_COUNT = 21,
    LAST_COUNT = 28
};

static uint32_t compose_hangul(uint32_t start, uint32_t next) {
    if (start - FIRST_CONSONANTS < FIRST_COUNT && next - VOWELS < VOWEL_COUNT)
        return SYLLABLES + ((start - FIRST_CONSONANTS) * VOWEL_COUNT + next - VOWELS) * LAST_COUNT;
    bool is_open = start - SYLLABLES < FIRST_COUNT * VOWEL_COUNT * LAST_COUNT && (start - SYLLABLES) % LAST_COUNT == 0;
    return is_open && next - NO_LAST_CONSONANT - 1 < LAST_COUNT - 1 ? start + next - NO_LAST_CONSONANT : 0;
}

uint32_t vd_compose(uint32_t letter, uint32_t mark) {
    if (mark > marks[VD_COUNT(marks) - 1].mark) return 0;
    size_t row = 0;
    while (marks[row].mark < mark) row++;
    if (marks[row].mark != mark) return compose_hangul(letter, mark);
    for (const uint_least16_t *pair = marks[row].pairs; *pair; pair += 2)
        if (pair[0] == letter) return pair[1];
    return 0;
}
