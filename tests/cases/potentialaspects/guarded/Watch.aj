package guarded;

public aspect Watch {
    pointcut big(int amount): call(void Main.pay(int)) && args(amount) && if(amount > 100); //@ +large -plain -seen

    before(int amount): big(amount) {
        Main.large++;                           //@ -large
    }
}
