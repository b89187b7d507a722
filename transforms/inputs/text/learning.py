"""Generalising a site's labels to other descriptions, one field at a time.

A linear support vector machine names a value. It is believed where the text is alike enough to a label with
that value (the cosine of their character n-grams); elsewhere the vocabulary's reading stands. Five-fold
cross-validation chooses how alike is enough, so the classifier takes over as far as it does better.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

from transforms.inputs.text.features import Features, Matrix, value_of
from transforms.inputs.text.parsing import Parsed, Parser
from transforms.inputs.text.site_labels import NONE

FEWEST_TO_VALIDATE = 20
_FOLDS = 5
# The likeness that is enough without validation, and those that it chooses from.
_USUAL = 0.8
_CHOICES = (1.01, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0)
# The least and the most that is asked for where the vocabulary reads no part.
_WHERE_NO_PART_IS_READ = (0.1, 0.25)

Values = NDArray[np.object_]
Numbers = NDArray[np.float64]


class _Examples(NamedTuple):
    matrix: Matrix
    grams: Matrix
    readings: Values

    @classmethod
    def of(cls, features: Features, field: str) -> "_Examples":
        readings = np.array([value_of(item, field) or NONE for item in features.items], object)
        return cls(features.matrix(field), features.grams(field), readings)

    def rows(self, chosen: NDArray[np.bool_]) -> "_Examples":
        return _Examples(self.matrix[chosen], self.grams[chosen], self.readings[chosen])


class _Guesses(NamedTuple):
    values: Values
    likeness: Numbers
    score: Numbers


class _Classifier:
    def __init__(self, examples: _Examples, values: Values, parser: Parser) -> None:
        self._classes, self._class_of_example = np.unique(values, return_inverse=True)
        self._grams = examples.grams.T.tocsr()
        self._columns = np.unique(examples.matrix.indices)
        self._machine = None
        if len(self._classes) > 1:
            self._machine = LinearSVC(C=5, dual=True, max_iter=5000, random_state=0)
            self._machine.fit(examples.matrix[:, self._columns], self._class_of_example)
        given = defaultdict(list)
        for reading, value in zip(examples.readings, values, strict=True):
            given[reading].append(value)
        # The site's own name for something: given each time, and not one listed part taken for another.
        self._renames = {
            reading: names[0]
            for reading, names in given.items()
            if reading != NONE
            and len(set(names)) == 1
            and (names[1:] or not (names[0] == NONE or parser.vocabulary.head_of(names[0].lower())))
        }

    def guess(self, texts: _Examples) -> _Guesses:
        scores = np.zeros((len(texts.readings), 1))
        if self._machine:
            scores = self._machine.decision_function(texts.matrix[:, self._columns])
            scores = np.column_stack([-scores, scores]) if scores.ndim == 1 else scores
        best = scores.argmax(axis=1)
        cosines = (texts.grams @ self._grams).toarray()
        likeness = np.where(self._class_of_example == best[:, None], cosines, 0).max(axis=1)
        values = self._classes[best]
        is_renamed = np.array([self._renames.get(reading) for reading in texts.readings], object) == values
        return _Guesses(values, np.where(is_renamed, 1.0, likeness), scores.max(axis=1))


class FieldModel:
    """`accuracy` is cross-validated, and None where the labels are too few."""

    def __init__(
        self, field: str, texts: Sequence[Parsed], labels: Sequence[str | None], parser: Parser
    ) -> None:
        self._field = field
        texts, values, is_label = _training_set(field, texts, labels, parser)
        examples = _Examples.of(Features(texts, [text.items[0] for text in texts], parser.vocabulary), field)
        self._classifier = _Classifier(examples, values, parser)
        self._enough = _USUAL
        self._calibration: LogisticRegression | None = None
        self.accuracy: float | None = None
        self.vocabulary_accuracy = float(np.mean((examples.readings == values)[is_label]))
        if is_label.sum() >= FEWEST_TO_VALIDATE:
            self._validate(examples, values, is_label, parser)

    def read(self, features: Features) -> list[tuple[str, float] | None]:
        """For each text, the value and its confidence, or None where the vocabulary's reading stands."""
        texts = _Examples.of(features, self._field)
        guesses = self._classifier.guess(texts)
        is_new = self._accept_confident_guesses(guesses, texts.readings, self._enough) != texts.readings
        confidence = 0.9 * guesses.likeness
        if self._calibration:
            confidence = self._calibration.predict_proba(guesses.score[:, None])[:, 1]
        rows = zip(is_new, guesses.values, confidence.round(2).tolist(), strict=True)
        return [(value, sureness) if is_used else None for is_used, value, sureness in rows]

    def _accept_confident_guesses(self, guesses: _Guesses, readings: Values, enough: float) -> Values:
        if self._field == "part":
            needed = np.where(readings == NONE, np.clip(enough, *_WHERE_NO_PART_IS_READ), enough)
            is_believed = guesses.likeness >= needed
        else:
            # A false "replace" invents a renewal, so the best of several unlikely values will not do.
            is_believed = (guesses.likeness >= max(enough, _WHERE_NO_PART_IS_READ[0])) & (guesses.score >= 0)
        return np.where(is_believed, guesses.values, readings)

    def _validate(
        self, examples: _Examples, values: Values, is_label: NDArray[np.bool_], parser: Parser
    ) -> None:
        # A name must not reach the classifier from the label that is being tested.
        folds = np.where(is_label, np.random.default_rng(0).permutation(len(values)) % _FOLDS, -1)
        held_out = _Guesses(values.copy(), np.zeros(len(values)), np.zeros(len(values)))
        for fold in np.unique(folds[is_label]):
            is_held = folds == fold
            is_taught = ~is_held & np.isin(values, values[is_label & ~is_held]) | (
                ~is_label & (values == NONE)
            )
            classifier = _Classifier(examples.rows(is_taught), values[is_taught], parser)
            for whole, part in zip(held_out, classifier.guess(examples.rows(is_held)), strict=True):
                whole[is_held] = part
        is_right = {
            each: self._accept_confident_guesses(held_out, examples.readings, each) == values
            for each in _CHOICES
        }
        # Of equals the strictest is taken, unless the usual one is among them.
        self._enough = max((_USUAL, *_CHOICES), key=lambda each: is_right[each].sum())
        self.accuracy = float(is_right[self._enough][is_label].mean())
        hits = (held_out.values == values)[is_label]
        if hits.any() and not hits.all():
            self._calibration = LogisticRegression(C=10).fit(held_out.score[is_label, None], hits)


def _training_set(
    field: str, texts: Sequence[Parsed], labels: Sequence[str | None], parser: Parser
) -> tuple[list[Parsed], Values, NDArray[np.bool_]]:
    """The labelled texts, then examples that no label gives. The flags mark the former."""
    given = [(text, label) for text, label in zip(texts, labels, strict=True) if label is not None]
    names = sorted({label for _, label in given})
    added: list[tuple[Parsed, str]] = []
    if field == "part":
        # A part's name is an example of itself.
        parts = [name for name in names if name != NONE]
        added = list(zip(parser.parse_all(parts), parts, strict=True))
    elif NONE not in names:
        # With no label that says "none", every text would be given some value.
        unlabelled = (text for text, label in zip(texts, labels, strict=True) if label is None)
        added = [(text, NONE) for text in unlabelled if value_of(text.items[0], field) is None]
    examples = given + added
    values = np.array([label for _, label in examples], object)
    return [text for text, _ in examples], values, np.arange(len(examples)) < len(given)
