"""The lessons by name, in teaching order."""

from varcore.lessons import (
    clustering,
    diversification,
    fat_tails,
    options,
    overlap,
    square_root,
    var_and_es,
)

LESSONS = {
    module.LESSON.name: module.LESSON
    for module in (
        var_and_es,
        fat_tails,
        clustering,
        square_root,
        overlap,
        diversification,
        options,
    )
}
