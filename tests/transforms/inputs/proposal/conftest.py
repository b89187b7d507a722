import tomllib

import pytest

from transforms.inputs.formats.decoding import decode_export
from transforms.inputs.proposal.questions import Answers
from transforms.inputs.proposal.sources import propose_sources
from transforms.inputs.proposal.survey import survey_export
from transforms.inputs.proposal.writing import configuration_text
from transforms.inputs.reading import read_export
from transforms.inputs.sources.source import Source


class Proposed:
    """What init writes for some files, read back as a run would. A keyword names its file."""

    def __init__(self, *texts, name="in", ask=None, answers=(), lexicon=None, **named):
        files = {f"{name}{at or ''}": text for at, text in enumerate(texts)} | named
        self.raws = {f"{stem}.csv": decode_export(stem, text.encode(), None) for stem, text in files.items()}
        surveys = [each for file, raw in self.raws.items() for each in survey_export(file, raw, lexicon)]
        self.drafts = propose_sources(surveys, Answers(dict(answers), ask))
        self.text = configuration_text("Plant", self.drafts)
        self.doubts = "\n".join(doubt for draft in self.drafts for doubt in draft.doubts())
        self.settings = tomllib.loads(self.text)
        self.sources = [Source.model_validate(each) for each in self.settings.get("source", [])]

    def source(self, stem):
        return next(source for source in self.sources if f"{stem}.csv" in source.files)

    def rows(self, *names, of=None):
        file = f"{of}.csv" if of else next(iter(self.raws))
        source = self.source(of) if of else self.sources[0]
        return read_export(file, self.raws[file], source).kept.select(names).rows()


@pytest.fixture(scope="session")
def propose():
    return Proposed
