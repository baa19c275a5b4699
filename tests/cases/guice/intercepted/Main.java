package intercepted;

import com.google.inject.AbstractModule;
import com.google.inject.Guice;
import com.google.inject.matcher.Matchers;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;

public class Main {
    static int logged;

    public static class Till {
        int rate = 3; //@ +price

        public int price(int amount, int unused) { //@ +price
            return amount * rate; //@ +price -logged
        }
    }

    static class Raise implements MethodInterceptor {
        @Override
        public Object invoke(MethodInvocation call) throws Throwable { //@ +price
            call.getArguments()[0] = (Integer) call.getArguments()[0] + 1; //@ +price
            return call.proceed(); //@ +price +logged
        }
    }

    static class Log implements MethodInterceptor {
        @Override
        public Object invoke(MethodInvocation call) throws Throwable {
            logged++; //@ -price +logged
            return call.proceed(); //@ +price -logged
        }
    }

    public static void main(String[] args) {
        Till till = Guice.createInjector(new AbstractModule() {
            @Override
            protected void configure() {
                bindInterceptor(Matchers.only(Till.class), Matchers.any(), new Raise(), new Log());
            }
        }).getInstance(Till.class);
        int amount = 40; //@ +price -logged
        int unused = 7; //@ -price
        int price = till.price(amount, unused); //@ +price +logged
        System.out.println(price); //@ ?price --var price
        System.out.println(logged); //@ ?logged --var logged
    }
}
