"""Learn: short lessons, a card per method, and five papers run again."""

from pages.ui import show
from pages.ui.frame import begin
from pages.ui.learn.cards import show_card
from pages.ui.learn.lessons import show_lesson
from pages.ui.learn.place import pick_place
from pages.ui.learn.studies import show_study

SECTIONS = {"lesson": show_lesson, "card": show_card, "study": show_study}

job = begin("Learn")
section, name = pick_place(job.method.name)
with show.boundary():
    SECTIONS[section](name, job)
