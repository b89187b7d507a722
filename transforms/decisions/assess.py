from transforms.decisions.decide import PlantDecisions as ReplacementAdvice

__all__ = ["ReplacementAdvice"]
