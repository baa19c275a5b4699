package annotations;

import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** A value that reflection takes from an annotation leads to that annotation. */
public class Main {
    @Inherited
    @Retention(RetentionPolicy.RUNTIME)
    @interface Limit {
        int value();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Limits {
        Limit[] each();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Width {
        int value();
    }

    @Limit(1)                                                         //@ +inherited -own -method
    static class Base {}

    static class Heir extends Base {}

    @Limit(2)                                                         //@ -inherited +own
    static class Other extends Base {}

    static class Row {
        @Width(3)                                                     //@ +widths -method
        int name;
        @Width(4)                                                     //@ +widths
        int price;
    }

    @Limit(5)                                                         //@ +method +thin -nested -unread -parameter
    static void pay(int cents) {}

    @Limit(6)                                                         //@ -method -thin -parameter
    static void pay(
            @Limit(7) String note) {}                                 //@ -method +parameter

    @Limits(each = {
        @Limit(8)                                                     //@ +nested -method
    })
    static void send() {}

    public static void main(String[] args) throws Exception {
        int inherited = Heir.class.getAnnotation(Limit.class).value(); //@ ?inherited --var inherited
        int own = Other.class.getAnnotation(Limit.class).value();     //@ ?own --var own
        Method pay = Main.class.getDeclaredMethod("pay", int.class);
        Limit limit = pay.getAnnotation(Limit.class);
        int method = limit.value();                                   //@ ?method --var method ?thin --var method --deps thin
        int unread = pay.getParameterCount();                         //@ +unread ?unread --var unread
        Method noted = Main.class.getDeclaredMethod("pay", String.class);
        int parameter = ((Limit) noted.getParameterAnnotations()[0][0]).value(); //@ ?parameter --var parameter
        int nested = Main.class.getDeclaredMethod("send").getAnnotation(Limits.class).each()[0].value(); //@ ?nested --var nested
        int widths = 0;
        for (Field field : Row.class.getDeclaredFields()) {
            widths += field.getAnnotation(Width.class).value();
        }
        System.out.println(inherited + own + method + unread + parameter + nested);
        System.out.println(widths);                                   //@ ?widths
    }
}
