import pytest

from transforms.common.frames import frame_of
from transforms.inputs.text.reader import TextReader
from transforms.inputs.text.site_labels import tidy_labels
from transforms.inputs.text.vocabulary_file import english
from warehouse.tables.inputs import LABELS


@pytest.fixture(scope="session")
def reader():
    return TextReader([english()], tidy_labels(frame_of(LABELS))[0])
