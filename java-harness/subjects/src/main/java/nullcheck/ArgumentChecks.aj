package nullcheck;

aspect ArgumentChecks {
    private int checked;

    pointcut entryPoint(): execution(!private * (RoadMap || Planner || Frontier).*(*, ..));

    pointcut missingName(String name): execution(Town.new(String)) && args(name) && if(name == null);

    before(): entryPoint() {
        for (Object argument : thisJoinPoint.getArgs()) {
            checked++;
            if (argument == null) {
                throw new IllegalArgumentException("null passed to " + thisJoinPoint.getSignature().getName());
            }
        }
    }

    before(String name): missingName(name) {
        throw new IllegalArgumentException("a town needs a name");
    }

    int checked() {
        return checked;
    }
}
