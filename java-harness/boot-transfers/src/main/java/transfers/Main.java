package transfers;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A transfer fails halfway, and should leave both balances as they were. */
@SpringBootApplication
public class Main {
    public static void main(String[] args) {
        Bank bank = SpringApplication.run(Main.class, args).getBean(Bank.class);
        bank.transferIfPossible("ada", "nobody", 30);
        System.out.println("ada " + bank.balanceOf("ada"));
        int fee = bank.feeFor(200);
        System.out.println("fee " + fee);
    }
}
