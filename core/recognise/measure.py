def measured(plan, points):
    return plan
