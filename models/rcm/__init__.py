"""The maths of reliability-centred maintenance: criticality, competing modes and task intervals."""
