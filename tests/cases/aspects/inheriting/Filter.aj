package inheriting;

public abstract aspect Filter<T> {
    abstract pointcut scope();

    abstract T adjust(T value);

    abstract int weight();

    T around(): scope() {                                                       //@ +bought +named -shared
        T given = proceed();                                                    //@ +bought +named
        return adjust(given);                                                   //@ +bought +named
    }

    before(int amount): call(void Main.both(int)) && args(amount) {             //@ +shared -bought
        Main.seen = amount * weight();                                          //@ +shared
    }
}

aspect Numbers extends Filter<Integer> {
    declare precedence: Numbers, Texts;                                         //@ -shared

    pointcut scope(): call(Integer Main.buy(..));                               //@ +bought -named

    Integer adjust(Integer value) {
        return value + 1;                                                       //@ +bought -named
    }

    int weight() {
        return 3;                                                               //@ -shared
    }
}

aspect Texts extends Filter<String> {
    pointcut scope(): call(String Main.name(..));                               //@ -bought +named

    String adjust(String value) {
        return value.trim();                                                    //@ -bought +named
    }

    int weight() {
        return 4;                                                               //@ +shared
    }
}
