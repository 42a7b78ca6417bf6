"""What the parts of the body are called, in the languages and shorthands of gait labs."""

from typing import NamedTuple


class Spellings(NamedTuple):
    """Patterns of lower-case text without accents.

    Attributes:
        stems: They count inside any word.
        words: Short ones, which count only alone or joined to a side.
    """

    stems: str
    words: str = ""


# Each mention goes to the first that matches, so "upper back" is not the back, nor a "Fußgelenk" a foot.
BODY_PARTS = {
    "upper back": Spellings(
        r"(upper|mid(dle)?) ?back|back upper|(?<!bottle)(?<!bottle )neck|nacken|oberer rue?cken"
        r"|haut du dos|bovenrug"
    ),
    "thigh": Spellings(
        r"thigh|(upper|\bupp?|above) ?(leg|knee)|leg ?upper|femur|femor|vastus|quadricep|hamstring|semitendin"
        r"|ober ?schenkel|cuisse|muslo|coscia|boven ?been|dijbeen|бедр|大腿",
        r"thi|coxa|dij|lar|udo|reisi",
    ),
    "shank": Spellings(
        r"shank|ankle|tibia|(lower|\blowr?|\blwr) ?leg|leg ?lower|below ?knee|malleol|fibula|gastroc|soleus"
        r"|perone|shinbone|unter ?schenkel|schienbein|sprunggelenk|knoe?chel|fussgelenk|cheville|mollet"
        r"|bas de (la )?jambe|tobillo|pantorrilla|espinilla|caviglia|polpaccio|stinco|tornozelo|panturrilha"
        r"|onder ?been|scheen|underben|fotled|vrist|nilkka|podudzi|голен|лодыжк|щиколот|小腿|下腿|踝|足首",
        r"shin|calf|calves|shk|tib|crus|wade|canela|enkel|kuit|ankel|kostka",
    ),
    "back": Spellings(
        r"lumba[rl]|lumbo|lomba[ir]|low(er)? ?back|back lower|sacrum|sacral|pelvi[sc]|waist|trunk"
        r"|(?<![bd])rue?cken|kreuzbein|(?<!b)lenden|becken|bas du dos|ceinture|espalda|cintura|schiena"
        r"|bacino|onderrug|bekken|landrygg|korsrygg|поясниц|крест[ец]|腰",
        r"back|l[345]|sacr|sacro|lws|rumpf|dos|tronc|tronco|bassin|rug|romp|rygg|costas",
    ),
    "wrist": Spellings(
        r"wrist|handgelenk|poignet|muneca|handled|запяст|手腕|手首", r"hand|polso|pulso|pols|mano|finger"
    ),
    "arm": Spellings(
        r"(fore|upper ?|lower ?|ober|unter|boven|onder)arm|humerus|brachi|deltoid|shoulder|schulter|brazo"
        r"|braccio",
        r"arm|bras|braco|elbow",
    ),
    "foot": Spellings(
        r"(?<!bare)(?<!bare )foot(?!age)|instep|стоп[аы]",
        r"shoe|feet|heel|toe|fuss|schuh|pied|piede|pie|voet",
    ),
    "knee": Spellings(r"rodilla|ginocchio|joelho", r"knee|knie|genou"),
    "chest": Spellings(
        r"chest(?!er)|sternum|thorax|poitrine|brustbein|грудь|胸", r"brust|pecho|petto|peito|borst"
    ),
    "hip": Spellings(r"hue?fte|hanche|cadera|quadril\b", r"hip|anca|heup"),
    "head": Spellings(r"forehead|cabeza", r"head|kopf|tete|hoofd"),
    "pocket": Spellings(r"pocket|hosentasche|bolsillo", r"poche"),
}
