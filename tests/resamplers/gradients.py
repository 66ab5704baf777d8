"""For comparing the gradients of two runs."""


def flat(value):
    """The numbers of a gradient, in the order of their names."""
    if isinstance(value, dict):
        value = [value[key] for key in sorted(value)]
    return [x for each in value for x in flat(each)] if isinstance(value, list) else [value]
