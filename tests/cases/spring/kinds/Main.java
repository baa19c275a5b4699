package kinds;

import java.util.function.IntUnaryOperator;
import org.springframework.aop.AopInvocationException;
import org.springframework.aop.aspectj.annotation.AspectJProxyFactory;

public class Main {
    static int before;
    static int afterwards;
    static int returned;
    static String thrown;
    static int seen;

    public static void main(String[] args) throws Exception {
        Till target = new Till(); //@ +price +plain
        Shop shop = proxy(target); //@ +price +plain
        int amount = 40; //@ +price +before -plain
        int unused = 7; //@ -price -before
        int price = shop.price(amount, unused); //@ +price
        System.out.println(price); //@ ?price --var price
        System.out.println(before); //@ ?before --var before
        System.out.println(returned); //@ ?returned --var returned
        System.out.println(afterwards); //@ ?after --var afterwards

        int fee = shop.fee(); //@ +fee
        System.out.println(fee); //@ ?fee --var fee

        int start = 3; //@ +plain +thin
        int plain = shop.plain(start); //@ +plain +thin
        System.out.println(plain); //@ ?plain --var plain ?thin --var plain --deps thin

        int limit = 9; //@ +thrown +caught
        String message = "none"; //@ -caught
        try {
            shop.refuse(limit); //@ +thrown
        } catch (IllegalStateException refusal) {
            message = refusal.getMessage();
        }
        System.out.println(thrown); //@ ?thrown --var thrown
        System.out.println(message); //@ ?caught --var message

        Object text = "a word"; //@ +tested
        Object number = 5; //@ +passed -tested
        int ofText = shop.weigh(text);
        int ofNumber = shop.weigh(number);
        System.out.println(ofText); //@ ?tested --var ofText
        System.out.println(ofNumber); //@ ?passed --var ofNumber

        int visits = 6; //@ +introduced
        ((Counted) shop).add(visits);
        int count = ((Counted) shop).count();
        System.out.println(count); //@ ?introduced --var count

        boolean isMissing = false;
        try {
            shop.missing();
        } catch (AopInvocationException nothing) {
            isMissing = true;
        }
        System.out.println(isMissing); //@ ?missing --var isMissing

        int referred = 11; //@ +reference -reflected
        IntUnaryOperator operator = shop::plain;
        int ofReference = operator.applyAsInt(referred);
        System.out.println(ofReference); //@ ?reference --var ofReference
        int reflected = 12; //@ +reflected -reference
        Object ofReflection = Shop.class.getMethod("plain", int.class).invoke(shop, reflected);
        System.out.println(ofReflection); //@ ?reflected --var ofReflection

        // From the sixteenth call on, JDK 17 generates a class for each reflective call.
        int last = 0;
        for (int turn = 0; turn < 40; turn++) {
            int given = turn * 2; //@ +often
            last = shop.price(given, unused);
        }
        System.out.println(last); //@ ?often --var last ?all --var last --weaving all
    }

    static Shop proxy(Till target) {
        AspectJProxyFactory factory = new AspectJProxyFactory(target);
        factory.setProxyTargetClass(Boolean.getBoolean("cglib")); //@ -price -plain
        factory.addAspect(new Outer()); //@ -fee
        factory.addAspect(new Inner()); //@ -price -fee
        return factory.getProxy();
    }
}
