<beans:beans xmlns="http://www.springframework.org/schema/osgi"
             xmlns:beans="http://www.springframework.org/schema/beans">
  <service ref="outbox" interface="Mailer"/>
  <service ref="orders" interface="Orders"/>
</beans:beans>
